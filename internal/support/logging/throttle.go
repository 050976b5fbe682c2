package logging

import (
	"fmt"
	"sync"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
	"golang.org/x/time/rate"
)

// A throttle may have this many lines at once, and then one in each interval.
const (
	throttleBurst    = 8
	throttleInterval = 5 * time.Minute
)

// A Throttle logs about one thing that can go wrong for hours, without flooding
// the log. What it holds back, it sums up in a later line.
type Throttle struct {
	log *zap.Logger

	mu      sync.Mutex
	limiter *rate.Limiter
	state   string
	held    int
	level   zapcore.Level // of the last line held back
	message string
	timer   *time.Timer
}

// NewThrottle returns a throttle, which must be closed.
func NewThrottle(log *zap.Logger) *Throttle {
	return &Throttle{log: log, limiter: rate.NewLimiter(rate.Every(throttleInterval), throttleBurst)}
}

// State logs a line if the state differs from the last one.
func (t *Throttle) State(state string, level zapcore.Level, format string, args ...any) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if state != t.state {
		t.state = state
		t.post(level, fmt.Sprintf(format, args...))
	}
}

// Event logs a line about something that can happen many times.
func (t *Throttle) Event(level zapcore.Level, format string, args ...any) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.post(level, fmt.Sprintf(format, args...))
}

func (t *Throttle) post(level zapcore.Level, message string) {
	t.held++
	t.level, t.message = level, message
	if t.timer != nil {
		return
	}
	if wait := t.limiter.Reserve().Delay(); wait > 0 {
		t.timer = time.AfterFunc(wait, t.Close)
		return
	}
	t.flush()
}

func (t *Throttle) flush() {
	switch {
	case t.held == 1:
		t.log.Log(t.level, t.message)
	case t.held > 1:
		t.log.Log(t.level, fmt.Sprintf("%s (and %d earlier lines on this, not shown)", t.message, t.held-1))
	}
	t.held = 0
}

// Close logs what was held back.
func (t *Throttle) Close() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.timer != nil {
		t.timer.Stop()
		t.timer = nil
	}
	t.flush()
}
