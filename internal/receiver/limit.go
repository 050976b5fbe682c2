package receiver

import (
	"fmt"
	"math"
	"net/http"
	"net/netip"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

// generation is half of the most clients that a limiter remembers.
const generation = 16384

// A limiter has a token bucket for each client. A nil limiter admits everyone.
//
// When the recent table is full it replaces the older one. So a client is
// forgotten only after a whole generation of others came while it was silent.
type limiter struct {
	rate  rate.Limit
	burst int

	mu            sync.Mutex
	recent, older map[netip.Addr]*rate.Limiter
}

func newLimiter(perSecond float64, burst int) *limiter {
	return &limiter{rate: rate.Limit(perSecond), burst: burst, recent: map[netip.Addr]*rate.Limiter{}}
}

// admit sets Retry-After if it refuses. A refused request costs no token.
func (l *limiter) admit(from client, header http.Header) *refusal {
	if l == nil || from.exempt {
		return nil
	}
	bucket, now := l.bucket(from.address), time.Now()
	if bucket.AllowN(now, 1) {
		return nil
	}
	seconds := fmt.Sprintf("%.0f", max(1, math.Ceil((1-bucket.TokensAt(now))/float64(l.rate))))
	header.Set("Retry-After", seconds)
	return &refusal{http.StatusTooManyRequests, limited, "too many requests; try again in " + seconds + " s"}
}

func (l *limiter) bucket(address netip.Addr) *rate.Limiter {
	if address.Is6() { // One subscriber has a whole /64.
		address = netip.PrefixFrom(address, 64).Masked().Addr()
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if bucket := l.recent[address]; bucket != nil {
		return bucket
	}
	bucket := l.older[address]
	if bucket == nil {
		bucket = rate.NewLimiter(l.rate, l.burst)
	}
	if len(l.recent) >= generation {
		l.recent, l.older = map[netip.Addr]*rate.Limiter{}, l.recent
	}
	l.recent[address] = bucket
	return bucket
}
