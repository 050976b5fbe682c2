package receiver

import (
	"fmt"
	"math"
	"net/http"
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

// generation is half of the most buckets that a limiter remembers.
const generation = 16384

// networkShares is how many clients' worth of requests an IPv6 network may make.
const networkShares = 4

// A limiter has a token bucket for each client and each IPv6 network. A nil
// limiter admits everyone.
//
// When the recent table is full it replaces the older one. So a client is
// forgotten only after a whole generation of others came while it was silent.
type limiter struct {
	rate  rate.Limit
	burst int

	mu            sync.Mutex
	recent, older map[group]*rate.Limiter
}

func newLimiter(perSecond float64, burst int) *limiter {
	return &limiter{rate: rate.Limit(perSecond), burst: burst, recent: map[group]*rate.Limiter{}}
}

// admit sets Retry-After if it refuses.
func (l *limiter) admit(from client, header http.Header) *refusal {
	if l == nil || from.exempt() {
		return nil
	}
	buckets, now := []*rate.Limiter{l.bucket(from.group(oneClient), 1)}, time.Now()
	if from.address.Is6() {
		buckets = append(buckets, l.bucket(from.group(oneNetwork), networkShares))
	}
	// The network's bucket comes second, so a client that is over its own limit cannot drain it.
	empty := slices.IndexFunc(buckets, func(b *rate.Limiter) bool { return !b.AllowN(now, 1) })
	if empty < 0 {
		return nil
	}
	bucket := buckets[empty]
	seconds := fmt.Sprintf("%.0f", max(1, math.Ceil((1-bucket.TokensAt(now))/float64(bucket.Limit()))))
	header.Set("Retry-After", seconds)
	return &refusal{http.StatusTooManyRequests, limited, "too many requests; try again in " + seconds + " s"}
}

func (l *limiter) bucket(of group, shares int) *rate.Limiter {
	l.mu.Lock()
	defer l.mu.Unlock()
	if bucket := l.recent[of]; bucket != nil {
		return bucket
	}
	bucket := l.older[of]
	if bucket == nil {
		bucket = rate.NewLimiter(l.rate*rate.Limit(shares), min(l.burst, math.MaxInt/shares)*shares)
	}
	if len(l.recent) >= generation {
		l.recent, l.older = map[group]*rate.Limiter{}, l.recent
	}
	l.recent[of] = bucket
	return bucket
}
