package receiver

import (
	"net/netip"
	"sync"
)

// A scope is a group of clients that share a cap.
type scope int

const (
	oneClient scope = iota
	oneNetwork
	everyone
	scopes
)

// caps say how much of something each scope may hold at once.
type caps [scopes]int

// connectionCaps divides the connections that may be open in all.
func connectionCaps(all int) caps { return caps{all / 16, all / 4, all} }

var (
	answerCaps = caps{24, 48, 128} // of /api/, less these
	exportCaps = caps{2, 4, 8}
	chartCaps  = caps{4, 8, 16} // of telemetry, less its CSV, which is an export
)

// A group is the clients in one scope. Everyone's has no prefix.
type group struct {
	scope  scope
	prefix netip.Prefix
}

// group widens an IPv6 address, since a computer can use any address of its /64,
// and a subscriber may have a whole /48. An IPv4 address is its own network.
func (c client) group(s scope) group {
	if s == everyone {
		return group{scope: s}
	}
	bits := c.address.BitLen()
	if c.address.Is6() {
		bits = [...]int{oneClient: 64, oneNetwork: 48}[s]
	}
	return group{s, netip.PrefixFrom(c.address, bits).Masked()}
}

// usage counts what each group holds. A group that holds nothing has no entry.
type usage map[group]int

func (u usage) add(from client, n int) {
	for s := range scopes {
		g := from.group(s)
		if u[g] += n; u[g] == 0 {
			delete(u, g)
		}
	}
}

// over returns the narrowest of a client's groups that holds more than its cap.
func (u usage) over(limit caps, from client) (g group, isOver bool) {
	for s := from.narrowest; s < scopes; s++ {
		if g = from.group(s); u[g] > limit[s] {
			return g, true
		}
	}
	return group{}, false
}

// A quota caps the requests of one kind that are in progress.
type quota struct {
	caps caps
	mu   sync.Mutex
	used usage
}

func newQuota(limit caps) *quota { return &quota{caps: limit, used: usage{}} }

// take reports whether there is room. If so, release must follow.
func (q *quota) take(from client) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.used.add(from, 1)
	_, isOver := q.used.over(q.caps, from)
	if isOver {
		q.used.add(from, -1)
	}
	return !isOver
}

func (q *quota) release(from client) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.used.add(from, -1)
}
