package sdr

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/radio/process"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/track"
)

const (
	// silenceLimit is how long a stream may give nothing. It is rtl_tcp's own.
	silenceLimit = 5 * time.Second
	// startLimit is how long a program may take to open its receiver.
	startLimit = 30 * time.Second
	// settling is how long a setting takes to show in the samples, which bear no mark of it.
	settling = 400 * time.Millisecond
)

// errEnded is the failure of a stream that gives no more, before its own kind says why.
var errEnded = errors.New("its samples have ended")

// A stream gives samples. Its other methods are for one goroutine, which need not be the reader.
type stream interface {
	io.Reader
	// tune reports false if the stream must be opened again for that.
	tune(centre track.Hertz) (done bool)
	// adjust is shown each block, to choose the gain by.
	adjust(raw []byte, at time.Time)
	gain() *float64
	// end leaves no process behind, and returns the best account of a failure.
	end(failure error) error
}

// A starter makes a program ready to be run.
type starter func(args []string) *process.Command

func open(ctx context.Context, settings *config.SDR, centre track.Hertz, start starter) (stream, error) {
	switch {
	case settings.Device != "":
		return openDevice(ctx, settings, centre, start)
	case len(settings.Command) > 0:
		return openCommand(ctx, settings, centre, start)
	}
	conn, err := dialRTLTCP(ctx, settings.RTLTCP)
	if err != nil {
		return nil, err
	}
	return greet(ctx, conn, settings, centre)
}

// A child is the program behind a stream.
type child struct {
	stop   func()
	exited context.Context // its cause is why

	mu   sync.Mutex
	said []string // its first lines
}

func startChild(ctx context.Context, command *process.Command) *child {
	exited, exit := context.WithCancelCause(ctx)
	c := &child{exited: exited}
	command.OnLine = func(line string) {
		command.Log.Debug(command.Label + ": " + line)
		c.mu.Lock()
		defer c.mu.Unlock()
		if len(c.said) < 40 {
			c.said = append(c.said, line)
		}
	}
	// It outlives ctx until it is stopped, so that it can still be told to switch the bias tee off.
	c.stop = wait.Background(context.WithoutCancel(ctx), func(ctx context.Context) { exit(command.Once(ctx)) })
	return c
}

// end returns why the program stopped, if it did so by itself, and else nil.
func (c *child) end(failure error) (err error) {
	if errors.Is(failure, errEnded) {
		_ = wait.For(c.exited, time.Second)
	}
	err = context.Cause(c.exited)
	c.stop()
	return err
}

// A command is a stream from a program's standard output.
type command struct {
	*os.File
	child *child
}

func openCommand(ctx context.Context, settings *config.SDR, centre track.Hertz, start starter) (stream, error) {
	ours, theirs, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	growPipe(ours)
	program := start(process.Fill(settings.Command, map[string]string{
		"frequency": strconv.FormatInt(int64(centre), 10), "rate": strconv.Itoa(settings.Rate),
	}))
	program.Stdout = theirs
	c := &command{File: ours, child: startChild(ctx, program)}
	context.AfterFunc(c.child.exited, func() { _ = theirs.Close() })
	return c, nil
}

func (*command) tune(track.Hertz) (done bool) { return false }
func (*command) adjust([]byte, time.Time)     {}
func (*command) gain() *float64               { return nil }

func (c *command) end(failure error) error {
	defer c.Close()
	if err := c.child.end(failure); err != nil && errors.Is(failure, errEnded) {
		return fmt.Errorf("%w; check that the receiver is plugged in, and try sdr.command by hand", err)
	}
	return failure
}

// A device is a stream from an rtl_tcp of our own.
type device struct {
	*rtlTCP
	child *child
}

func openDevice(ctx context.Context, settings *config.SDR, centre track.Hertz, start starter) (stream, error) {
	if _, err := exec.LookPath("rtl_tcp"); err != nil {
		return nil, errors.New(`the program rtl_tcp is not there; install it, as with "sudo apt install rtl-sdr"`)
	}
	port, err := process.FreePort()
	if err != nil {
		return nil, err
	}
	// Its own queue would grow to 130 MB behind a reader that is held up.
	c := startChild(ctx, start([]string{
		"rtl_tcp", "-a", "127.0.0.1", "-p", port, "-d", settings.Device, "-n", "100",
		"-f", strconv.FormatInt(int64(centre), 10), "-s", strconv.Itoa(settings.Rate),
	}))
	var conn net.Conn
	for began := time.Now(); conn == nil; conn, _ = dialRTLTCP(c.exited, "127.0.0.1:"+port) {
		if wait.For(c.exited, 100*time.Millisecond) != nil || time.Since(began) > startLimit {
			return nil, c.diagnose(c.end(nil), errors.New("rtl_tcp does not open its port; replug the dongle"))
		}
	}
	s, err := greet(ctx, conn, settings, centre)
	if err != nil {
		return nil, c.diagnose(c.end(errEnded), err)
	}
	return &device{s, c}, nil
}

func (d *device) end(failure error) error {
	explained := d.rtlTCP.end(failure)
	if d.settings.BiasTee {
		time.Sleep(settling)
	}
	if err := d.child.end(failure); !errors.Is(failure, errEnded) || err == nil {
		return explained
	}
	return d.child.diagnose(nil, explained)
}

// complaints are rtl_tcp's words for each trouble, the most telling first.
var complaints = []struct{ words, trouble string }{
	{"No supported devices found", "no RTL-SDR is plugged in; plug one in, or try another port or cable"},
	{"usb_open error -3", forbidden},
	{"fix the device permissions", forbidden},
	{"Detaching kernel driver failed", heldByKernel},
	{"Kernel driver is active", heldByKernel},
	{"usb_claim_interface error -6", "another program is using the dongle; " +
		"close it, or give this source another dongle"},
	{"No matching devices found", `no RTL-SDR has that index or serial; "rtl_test" lists them`},
	{"Failed to open rtlsdr device", "the dongle cannot be opened; replug it, and check the power supply"},
}

const (
	forbidden = "this user may not use the dongle; install Debian's rtl-sdr, whose rule gives dongles to " +
		"the group plugdev, add the user to that group, and replug the dongle"
	heldByKernel = `the kernel's TV driver holds the dongle; run "sudo rmmod dvb_usb_rtl28xxu", ` +
		`and write "blacklist dvb_usb_rtl28xxu" in /etc/modprobe.d/no-tv.conf`
)

// diagnose goes by what rtl_tcp said, or else by how it stopped, or else by what was seen of it.
func (c *child) diagnose(stopped, seen error) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	said := strings.Join(c.said, "\n")
	for _, complaint := range complaints {
		if strings.Contains(said, complaint.words) {
			return errors.New(complaint.trouble)
		}
	}
	if stopped != nil {
		return fmt.Errorf(`%w; try the dongle with "rtl_test"`, stopped)
	}
	return seen
}

// cause leaves out an error's advice.
func cause(err error) string {
	text, _, _ := strings.Cut(err.Error(), "; ")
	return text
}

func labelled(start starter, log *zap.Logger, source string) starter {
	return func(args []string) *process.Command {
		command := start(args)
		command.Log, command.Label = log, "source "+source
		return command
	}
}
