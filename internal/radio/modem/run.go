package modem

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/kiss"
)

const (
	// steadyAfter is how much a modem must have read, if it gives no frame, to count as working.
	steadyAfter = 5 * time.Second
	// hangLimit is how long a modem that has worked may then take over one chunk.
	hangLimit = 10 * time.Second
	// lastWords is how long it has to give its last frames and exit, once its input has ended.
	lastWords = 3 * time.Second
	// remembered chunks are more than a pipe holds.
	remembered = 64
)

// A run is a modem's program, from one start to its end.
type run struct {
	*Modem
	input  *os.File
	steady atomic.Bool
	exited bool // by itself
	atEnd  bool // of its input

	marking sync.Mutex
	written int64 // bytes
	marks   []mark
}

// A mark is the end of a chunk in the modem's input.
type mark struct {
	offset int64
	time   time.Time
}

// once returns nil if the modem has dealt with all its input.
func (r *run) once(ctx context.Context) error {
	folder, err := os.MkdirTemp("", "sidsd-modem-")
	if err != nil {
		return fmt.Errorf("%s has no folder to run in: %w; set TMPDIR to one with room", r.Name, err)
	}
	defer os.RemoveAll(folder)
	l, err := r.prepare(folder)
	if l.hangUp != nil {
		defer l.hangUp()
	}
	var theirs, input *os.File
	if err == nil {
		theirs, input, err = os.Pipe()
	}
	if err != nil {
		return fmt.Errorf("%s cannot be started: %w", r.Name, err)
	}
	defer theirs.Close()
	defer input.Close()
	r.input = input

	command := r.Command(l.args)
	command.Env, command.Stdin = append(command.Env, l.env...), theirs
	command.Log, command.Label = r.Log, "modem for "+r.Satellite
	command.OnStart = func(pid int) { r.pid.Store(int64(pid)) }
	command.OnLine = func(line string) { r.Log.Debug(command.Label + ": " + line) }
	running, exit := context.WithCancelCause(ctx)
	stop := wait.Background(ctx, func(ctx context.Context) { exit(command.Once(ctx)) })
	// gr-satellites ignores SIGTERM while its input is open, and closing that also ends a write that hangs.
	defer context.AfterFunc(running, func() { _ = input.Close() })()

	stream, err := l.connect(running)
	listened := make(chan struct{})
	if err == nil {
		defer stream.Close()
		go func() {
			defer close(listened)
			r.listen(stream, exit)
		}()
		err = r.feed(running)
	}
	r.exited = running.Err() != nil && !errors.Is(context.Cause(running), errHungUp)
	if running.Err() != nil {
		err = context.Cause(running)
	}
	if _ = input.Close(); err == nil {
		_ = wait.For(running, lastWords)
	}
	stop()
	if l.hangUp(); stream != nil {
		// All that it wrote can still be read, unless some other process has kept the stream open.
		defer time.AfterFunc(time.Second, func() { _ = stream.Close() }).Stop()
		<-listened
	}
	return err
}

var errHungUp = errors.New("it closed its KISS port, and did not stop")

func (r *run) listen(stream io.Reader, fail func(error)) {
	for frames := kiss.NewDecoder(stream); ; {
		frame, err := frames.Next()
		if _, damaged := errors.AsType[*kiss.DamageError](err); damaged {
			continue
		} else if err != nil {
			// Most often it is exiting, and its last words say more.
			time.AfterFunc(lastWords, func() { fail(fmt.Errorf("%s: %w", r.Name, errHungUp)) })
			return
		}
		if at := r.position(); !at.IsZero() { // What comes before any sample was not heard.
			r.steady.Store(true)
			r.Frame(bytes.Clone(frame.Data), at)
		}
	}
}

// feed returns nil after the last chunk.
func (r *run) feed(ctx context.Context) error {
	for {
		select {
		case chunk, more := <-r.queue:
			if r.atEnd = !more; r.atEnd {
				return r.flush(ctx)
			}
			if err := r.write(ctx, chunk); err != nil {
				return err
			}
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// flush pushes the last samples through a modem that reads in blocks. It is more than a pipe holds.
func (r *run) flush(ctx context.Context) error {
	var end time.Time
	if len(r.marks) > 0 {
		end = r.marks[len(r.marks)-1].time
	}
	return r.write(ctx, Chunk{Samples: make([]byte, Rate*r.sampleSize()), End: end})
}

func (r *run) write(ctx context.Context, c Chunk) error {
	r.marking.Lock()
	r.marks = append(r.marks[max(len(r.marks)-remembered, 0):], mark{r.written + int64(len(c.Samples)), c.End})
	r.marking.Unlock()
	limit := startLimit
	if r.steady.Load() {
		limit = hangLimit
	}
	began := time.Now()
	hung := time.AfterFunc(limit, func() { _ = r.input.Close() })
	defer hung.Stop()
	_, err := r.input.Write(c.Samples)
	r.marking.Lock()
	r.written += int64(len(c.Samples))
	r.marking.Unlock()
	for r.Recorded && err == nil && ctx.Err() == nil && !r.idle(began, c) {
		if time.Sleep(200 * time.Microsecond); time.Since(began) > limit {
			err = os.ErrDeadlineExceeded
		}
	}
	if err != nil {
		return fmt.Errorf("%s has not read its samples for %v", r.Name, limit)
	}
	if r.wrote.Store(new(time.Now())); r.duration(r.written) > steadyAfter {
		r.steady.Store(true)
	}
	if r.steady.Load() {
		r.setErr(nil)
	}
	return ctx.Err()
}

// idle reports whether the modem has dealt with a chunk. Where that cannot be seen, it is given real time.
func (r *run) idle(given time.Time, c Chunk) bool {
	unread, known := unreadBytes(r.input)
	if !known {
		return time.Since(given) >= r.duration(int64(len(c.Samples)))
	}
	// A modem may have a thread that never sleeps.
	return unread == 0 && (time.Since(given) > time.Second || !computing(int(r.pid.Load())))
}

func (r *run) duration(bytes int64) time.Duration {
	return time.Duration(float64(bytes) / float64(r.sampleSize()*Rate) * float64(time.Second))
}

// position returns the time of the last sample that the modem has read, or zero if it was given none.
func (r *run) position() time.Time {
	r.marking.Lock()
	defer r.marking.Unlock()
	if len(r.marks) == 0 {
		return time.Time{}
	}
	unread, _ := unreadBytes(r.input)
	read := r.written - int64(unread)
	if unread == 0 { // It may have read a chunk whose writing is not counted yet.
		read = r.marks[len(r.marks)-1].offset
	}
	for _, m := range r.marks {
		if m.offset >= read {
			return m.time.Add(-min(r.duration(m.offset-read), 100*time.Millisecond))
		}
	}
	return r.marks[len(r.marks)-1].time
}
