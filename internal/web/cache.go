package web

import (
	"sync"
	"time"
)

const (
	// A cache rests for this many times as long as it worked, so a site's three
	// take at most a tenth of a core between them, however many people look.
	restFactor = 30
	leastRest  = time.Second
)

// A cache holds a value that is costly to make. The zero cache is empty.
type cache[T any] struct {
	mu           sync.Mutex
	value        T
	made, rested time.Time
}

// get returns the value and its age. Once the cache has rested, it is made anew.
func (c *cache[T]) get(build func() T) (T, time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	start := time.Now()
	if c.made.IsZero() || !start.Before(c.rested) {
		c.value = build()
		c.made = time.Now()
		c.rested = c.made.Add(max(leastRest, restFactor*c.made.Sub(start)))
	}
	return c.value, time.Since(c.made)
}
