package modem

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/radio/process"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/track"
)

const (
	// startLimit is longer than gr-satellites takes to start on a Pi.
	startLimit = time.Minute
	// queueLength is about 20 s of chunks.
	queueLength = 320
	// falseStarts in a row show that a modem cannot start for a satellite.
	falseStarts = 3
)

// A StartError is why a modem has given up on a satellite.
type StartError struct{ error }

// A Chunk is some samples for a modem.
type Chunk struct {
	Samples []byte
	End     time.Time // of the last one
}

// A Job is what a modem is run for.
type Job struct {
	Choice
	NORAD     int
	Satellite string
	Downlink  track.Hertz

	// Command returns a program to be run, with its folder and its environment.
	Command func(args []string) *process.Command
	Log     *zap.Logger
	// Frame takes each frame, with the time of the samples that the modem had read by then. It may keep data.
	Frame func(data []byte, at time.Time)
	// Recorded says that the samples can wait. The modem is then given a chunk only when it has
	// dealt with the one before, so that frames get their right times at any speed.
	Recorded bool
}

// A Modem is a program that is kept running on one channel's samples.
type Modem struct {
	Job
	queue   chan Chunk
	stopped chan struct{}
	ended   chan struct{}
	dropped atomic.Int64
	pid     atomic.Int64
	wrote   atomic.Pointer[time.Time] // when it last took a chunk

	mu  sync.Mutex
	err error
}

// New returns a modem. Nothing is started yet.
func New(job Job) *Modem {
	return &Modem{
		Job: job, queue: make(chan Chunk, queueLength), stopped: make(chan struct{}), ended: make(chan struct{}),
	}
}

// Feed is for one goroutine. Unless the samples are recorded it never waits, and drops the oldest.
func (m *Modem) Feed(c Chunk) {
	if m.Recorded {
		select {
		case m.queue <- c:
		case <-m.stopped:
		}
		return
	}
	if len(m.queue) == queueLength {
		select {
		case oldest := <-m.queue:
			m.dropped.Add(int64(len(oldest.Samples) / m.sampleSize()))
		default:
		}
	}
	m.queue <- c
}

// End follows the last Feed. Run returns once the modem has given its last frames.
func (m *Modem) End() {
	close(m.queue)
	close(m.ended)
}

// Ended is closed by End.
func (m *Modem) Ended() <-chan struct{} { return m.ended }

// Bytes returns how many the modem reads in some time.
func (c *Choice) Bytes(d time.Duration) int { return int(d.Seconds()*Rate) * c.sampleSize() }

func (c *Choice) sampleSize() int {
	if c.IQ {
		return 4
	}
	return 2
}

// State is how a modem fares.
type State struct {
	Err     error // why it last stopped; nil if it has worked since
	Dropped int64 // samples
	// Behind is set while it reads and computes, but too slowly to keep up.
	Behind bool
}

// State may be called from any goroutine.
func (m *Modem) State() State {
	m.mu.Lock()
	defer m.mu.Unlock()
	wrote := m.wrote.Load()
	reading := m.err == nil && wrote != nil && time.Since(*wrote) < 2*time.Second
	behind := reading && len(m.queue) > queueLength/2 && computing(int(m.pid.Load()))
	return State{Err: m.err, Dropped: m.dropped.Load(), Behind: behind}
}

func (m *Modem) setErr(err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.err = err
}

// Run starts the modem again whenever it stops or hangs. It returns nil after End, and
// else when ctx ends or the modem cannot start. No process is left then.
func (m *Modem) Run(ctx context.Context) error {
	defer close(m.stopped)
	for failures, pause := 0, time.Second/2; ; pause = min(2*pause, 30*time.Second) {
		r := &run{Modem: m}
		err := r.once(ctx)
		if err == nil || ctx.Err() != nil {
			return ctx.Err()
		}
		if failures++; r.steady.Load() {
			failures, pause = 0, time.Second/2
		}
		// A program that was killed, as for want of memory, says nothing about the satellite.
		if gaveUp := r.exited && !process.Killed(err); failures >= falseStarts && gaveUp {
			m.setErr(err)
			return StartError{err}
		}
		if m.setErr(err); m.Recorded && failures >= falseStarts || r.atEnd {
			return err
		}
		m.Log.Warn(fmt.Sprintf("modem for %s: %v; starting it again in %v", m.Satellite, err, pause))
		if err := wait.For(ctx, pause); err != nil {
			return err
		}
	}
}

// Try runs a modem on a second of silence, and says why that fails.
func Try(ctx context.Context, job Job) error {
	job.Recorded, job.Frame = true, func([]byte, time.Time) {}
	m := New(job)
	m.End()
	return (&run{Modem: m}).once(ctx)
}
