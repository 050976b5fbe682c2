// Package process runs a program, such as a modem, for the length of a pass. No
// shell is involved, and nothing that the program starts outlives it.
package process

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"runtime"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/cenkalti/backoff/v4"
	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/support/wait"
)

const (
	// grace is how long the program has to end by itself, before it is killed.
	grace = 3 * time.Second

	firstPause, longestPause = time.Second, time.Minute
	// steady is how long a program must run to count as working again.
	steady = 10 * time.Second
)

// A Command is a program to keep running.
type Command struct {
	Args  []string // the program first
	Env   []string
	Dir   string
	Log   *zap.Logger
	Label string // starts each line in the log
	// Records is the folder for EndLeftovers, or "" if nobody will look.
	Records string

	// Simulate, if it is set, is called in place of starting the program, and returns when that would end.
	Simulate func(ctx context.Context, args []string) error

	// These may be nil. Without Stdout, that goes to the log with the program's complaints.
	Stdin, Stdout *os.File
	OnStart       func(pid int) // The caller may then close its copies of the files.
	OnLine        func(string)  // takes each line that it prints, in place of the log

	failure atomic.Pointer[error]
}

// Failure says why the program last stopped, or is nil if it has run steadily since.
func (c *Command) Failure() error {
	if err := c.failure.Load(); err != nil {
		return *err
	}
	return nil
}

// Keep runs the program until ctx ends, and starts it again if it stops. When Keep
// returns, all that it started has been ended.
func (c *Command) Keep(ctx context.Context) {
	out := newOutput(c.Log, c.Label+": "+programName(c.Args[0]))
	defer out.sumUp()
	pauses := backoff.NewExponentialBackOff(backoff.WithInitialInterval(firstPause),
		backoff.WithMaxInterval(longestPause), backoff.WithMultiplier(2),
		backoff.WithRandomizationFactor(0), backoff.WithMaxElapsedTime(0))
	for {
		began := time.Now()
		recovered := time.AfterFunc(steady, func() { c.failure.Store(nil) })
		err := c.run(ctx, out)
		recovered.Stop()
		if ctx.Err() != nil {
			return
		}
		if time.Since(began) > longestPause {
			pauses.Reset()
		}
		c.failure.Store(&err)
		pause := pauses.NextBackOff()
		c.Log.Warn(fmt.Sprintf("%s: %v; starting it again in %v", c.Label, err, pause))
		if wait.For(ctx, pause) != nil {
			return
		}
	}
}

// Once runs the program until it stops or ctx ends, and says why it stopped. All that it started has then ended.
func (c *Command) Once(ctx context.Context) error {
	out := newOutput(c.Log, c.Label+": "+programName(c.Args[0]))
	defer out.sumUp()
	out.divert = c.OnLine
	return c.run(ctx, out)
}

// run runs the program once, and says why it stopped.
func (c *Command) run(ctx context.Context, out *output) error {
	if c.Simulate != nil {
		return c.Simulate(ctx, c.Args)
	}
	name := programName(c.Args[0])
	// With a pipe of our own, Wait does not wait for a grandchild that holds it open.
	reader, writer, err := os.Pipe()
	if err != nil {
		return fmt.Errorf("%s cannot be started: %w", name, err)
	}
	defer reader.Close()
	cmd := exec.Command(c.Args[0], c.Args[1:]...)
	cmd.Dir, cmd.Env = c.Dir, append([]string{}, c.Env...) // With nil it would get all of ours.
	cmd.Stdout, cmd.Stderr = cmp.Or(c.Stdout, writer), writer
	if c.Stdin != nil {
		cmd.Stdin = c.Stdin
	}

	runtime.LockOSThread() // Linux signals the child when the thread that started it ends.
	defer runtime.UnlockOSThread()
	end, err := start(cmd, c.Records)
	_ = writer.Close()
	if err != nil {
		return Explain(c.Args[0], err)
	}
	if c.OnStart != nil {
		c.OnStart(cmd.Process.Pid)
	}
	exited, read, words := make(chan struct{}), make(chan struct{}), new(lastWords)
	go func() {
		defer close(read)
		out.read(reader, words)
	}()
	go func() {
		defer close(exited)
		err = cmd.Wait()
	}()
	select {
	case <-ctx.Done():
	case <-exited:
	}
	end()

	select {
	case <-exited:
	case <-time.After(time.Second): // It is stuck in a driver.
		c.Log.Warn(fmt.Sprintf("%s: %s does not end, though it was killed; replug the device that it uses",
			c.Label, name))
		return errors.New("stuck")
	}
	select {
	case <-read:
	case <-time.After(500 * time.Millisecond): // A process was not found, and has kept the pipe.
	}
	if err != nil {
		return fmt.Errorf("%s stopped with %w%v", name, err, words)
	}
	return fmt.Errorf("%s ended before the pass did%v", name, words)
}

// Killed reports whether an error from Once is that of a program that was killed, as for want of memory.
func Killed(err error) bool {
	exit, exited := errors.AsType[*exec.ExitError](err)
	if !exited {
		return false
	}
	status, known := exit.Sys().(syscall.WaitStatus)
	return known && status.Signaled() && status.Signal() == syscall.SIGKILL
}

// Explain adds the fix to an error in finding or starting a program.
func Explain(program string, err error) error {
	switch {
	case errors.Is(err, exec.ErrNotFound), errors.Is(err, exec.ErrDot), errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("the program %q is not there; install it, or give its full path in the config, "+
			"with each argument as an item of its own", program)
	case runtime.GOOS == "windows":
		return fmt.Errorf("the program %q cannot be started: %w; "+
			"name an .exe or .bat file that needs no administrator", program, err)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf(`the program %q may not be run; `+
			`use "chmod +x", and keep it outside /home if sidsd is a service`, program)
	}
	return fmt.Errorf("the program %q cannot be started: %w; if it is a script, check its #! line", program, err)
}
