package tnc

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
)

const (
	// pollTime is the port's read time-out. On Unix a read cannot be
	// interrupted, so it is also the longest that Close waits.
	pollTime = 200 * time.Millisecond
	// hangUpReads is how many empty reads in a row must come back early
	// before the device counts as gone.
	hangUpReads = 3
)

var (
	errHangUp   = errors.New("the device hung up")
	errLocked   = errors.New("in use")
	errNoRTSCTS = errors.New("RTS/CTS cannot be switched on")
)

// Serial is a [Link] to a TNC on a serial port or a pseudo-terminal, with eight
// data bits, no parity and one stop bit. On the BSDs it needs cgo.
type Serial struct {
	// Device is the port's name, such as "/dev/ttyUSB0" or "COM3". A symbolic
	// link is followed afresh at each attempt.
	Device string
	// Baud is the speed of the cable, not of the radio. See [CheckBaud].
	Baud int
	// RTSCTS switches hardware flow control on. It works on Linux and Windows only.
	RTSCTS bool
}

// Open opens the port, and takes an advisory lock on it, because two readers
// would each get parts of every frame. Bytes that arrived earlier are dropped:
// their time is unknown, and Direwolf's pseudo-terminal can hold hours of them.
func (s Serial) Open(ctx context.Context) (io.ReadWriteCloser, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := CheckBaud(s.Baud); err != nil {
		return nil, fmt.Errorf("open %s: %w", s.Device, err)
	}
	unlock, err := lockDevice(s.Device)
	if err != nil {
		return nil, s.explain(err)
	}
	port, err := openPort(s.Device, s.Baud)
	if err != nil {
		unlock()
		return nil, s.explain(err)
	}
	conn := &serialConn{device: s.Device, port: port, unlock: unlock, rtscts: s.RTSCTS}
	if s.RTSCTS {
		if err := enableRTSCTS(s.Device, port); err != nil {
			_ = conn.Close()
			return nil, s.explain(err)
		}
	}
	return conn, nil
}

// explain adds the device's name and the likely fix to an error from opening it.
func (s Serial) explain(err error) error {
	var withPath *fs.PathError
	if errors.As(err, &withPath) {
		err = withPath.Err
	}
	denied := errors.Is(err, fs.ErrPermission)
	advice := "check the device's name and the TNC's cable"
	switch {
	// Windows reports a port that is in use as "access denied".
	case errors.Is(err, errLocked), errors.Is(err, syscall.EBUSY), denied && runtime.GOOS == "windows":
		advice = "stop the other program that has the port open"
	case errors.Is(err, errNoRTSCTS):
		advice = "that needs Linux or Windows, and an adapter that has those lines; otherwise go without flow control"
	case denied && isPseudoTerminal(s.Device):
		advice = "this is another user's pseudo-terminal, which no group can open; " +
			"connect to the modem's TCP port instead " +
			"(8001 for Direwolf), or run both programs as one user"
	case denied:
		advice = "add the user who runs this program to the dialout group"
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENODEV), errors.Is(err, syscall.ENXIO):
		advice = "plug the TNC in, and check the device's name (" + whereListed() + ")"
	case errors.Is(err, syscall.ENOTTY), errors.Is(err, syscall.EISDIR):
		advice = "this is not a serial port; name one such as /dev/ttyUSB0"
	}
	return fmt.Errorf("open %s: %w; %s", s.Device, err, advice)
}

func whereListed() string {
	switch runtime.GOOS {
	case "windows":
		return `Device Manager lists them under "Ports"`
	case "darwin":
		return `"ls /dev/cu.*" lists them`
	}
	return "Linux lists them in /dev/serial/by-id"
}

func isPseudoTerminal(device string) bool {
	target, _ := filepath.EvalSymlinks(device) // What cannot be followed is not known to be one.
	return strings.HasPrefix(target, "/dev/pts/") || strings.HasPrefix(target, "/dev/ttys")
}

// serialConn makes a port with a read time-out behave like a connection: Read
// waits for data, fails when the device is gone, and is ended by Close.
type serialConn struct {
	device string
	port   io.ReadWriteCloser
	unlock func()
	rtscts bool

	closed  atomic.Bool
	reading sync.Mutex // the port cannot safely be closed under a read
}

func (c *serialConn) Read(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	c.reading.Lock()
	defer c.reading.Unlock()

	// Silence and a hang-up both read as no bytes, with or without EOF. The
	// only difference is that silence takes the whole time-out.
	for early := 0; early < hangUpReads; {
		if c.closed.Load() {
			return 0, os.ErrClosed
		}
		began := time.Now()
		n, err := c.port.Read(p)
		switch {
		case n > 0:
			return n, nil
		case c.closed.Load():
			return 0, os.ErrClosed
		case err != nil && !errors.Is(err, io.EOF):
			return 0, c.lost(err)
		case time.Since(began) < pollTime/4:
			early++
		default:
			early = 0
		}
	}
	return 0, c.lost(errHangUp)
}

func (c *serialConn) lost(cause error) error {
	return fmt.Errorf("lost %s: %w; check the TNC's cable and power", c.device, cause)
}

func (c *serialConn) Write(p []byte) (int, error) { return c.port.Write(p) }

func (c *serialConn) Close() error {
	if c.closed.Swap(true) {
		return os.ErrClosed
	}
	c.stopReading()
	defer c.reading.Unlock()
	defer c.unlock()
	// While a TNC holds CTS low, closing waits 30 s for unsent bytes unless they are dropped.
	if port, ok := c.port.(interface{ Flush() error }); ok && c.rtscts {
		_ = port.Flush()
	}
	return c.port.Close()
}

// stopReading takes the lock that Read holds. Where a read can be cancelled, that
// is repeated, since one may be just about to begin.
func (c *serialConn) stopReading() {
	port, ok := c.port.(interface{ cancelRead() })
	if !ok {
		c.reading.Lock()
		return
	}
	for !c.reading.TryLock() {
		port.cancelRead()
		time.Sleep(time.Millisecond)
	}
}
