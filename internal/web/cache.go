package web

import (
	"sync"
	"time"
)

// cacheLife is short enough for a change to reach an open page within five seconds.
const cacheLife = time.Second

// A cache holds a value that is costly to make, so that its cost does not grow with
// the number of people who look. The zero cache is empty.
type cache[T any] struct {
	mu    sync.Mutex
	value T
	made  time.Time
}

func (c *cache[T]) get(build func() T) T {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.made.IsZero() || time.Since(c.made) >= cacheLife {
		c.value = build()
		c.made = time.Now()
	}
	return c.value
}

func (c *cache[T]) forget() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.made = time.Time{}
}
