package tnc

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"go.uber.org/goleak"
	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

func newSerial(t *testing.T) Serial {
	return Serial{Device: filepath.Join(t.TempDir(), "kisstnc"), Baud: 9600}
}

// plugIn makes a pseudo-terminal under the link's name, as Direwolf does.
func plugIn(t *testing.T, link Serial) (tnc *os.File, unplug func()) {
	t.Helper()
	tnc, port, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	_, err = term.MakeRaw(int(port.Fd()))
	if err := errors.Join(err, os.Symlink(port.Name(), link.Device)); err != nil {
		t.Fatal(err)
	}
	return tnc, func() {
		os.Remove(link.Device)
		tnc.Close()
		port.Close()
	}
}

func TestSerialVanishesAndComesBack(t *testing.T) {
	testenv.Slow(t)
	link := newSerial(t)
	events, stop := start(t, link)
	events.expect(t, "plug the TNC in")

	tnc, unplug := plugIn(t, link)
	events.expect(t, "up")
	time.Sleep((hangUpReads + 1) * pollTime) // silence is not a hang-up
	send(t, tnc, "\xC0\x00\r\n\x03\x04\x11\x13\x7F\xFF\xC0")
	events.expect(t, "frame \r\n\x03\x04\x11\x13\x7F\xFF")
	unplug()
	events.expect(t, "cable and power")

	tnc, unplug = plugIn(t, link)
	defer unplug()
	events.expect(t, "up")
	send(t, tnc, "\xC0\x00again\xC0")
	events.expect(t, "frame again")
	stop()
}

func TestSerialDropsStaleFramesAndIsExclusive(t *testing.T) {
	link := newSerial(t)
	tnc, unplug := plugIn(t, link)
	defer unplug()
	send(t, tnc, "\xC0\x00stale\xC0")
	events, stop := start(t, link)
	events.expect(t, "up")
	if _, err := link.Open(t.Context()); err == nil || !strings.Contains(err.Error(), "other program") {
		t.Errorf("second open: %v", err)
	}
	send(t, tnc, "\xC0\x00fresh\xC0")
	events.expect(t, "frame fresh")
	stop()
}

func TestEndlessEOFIsAHangUp(t *testing.T) {
	conn := &serialConn{port: script("")}
	if _, err := conn.Read(make([]byte, 1)); !errors.Is(err, errHangUp) {
		t.Fatal(err)
	}
}

func TestSerialAdvice(t *testing.T) {
	link := newSerial(t)
	// Root may open anything, so the refusal is made by hand.
	if err := link.explain(syscall.EACCES); !errors.Is(err, os.ErrPermission) || !strings.Contains(err.Error(), "dialout") {
		t.Error(err)
	}
	if err := os.WriteFile(link.Device, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := link.Open(t.Context()); err == nil || !strings.Contains(err.Error(), "not a serial port") {
		t.Error(err)
	}
}

func TestCheckBaudAgreesWithTheLibrary(t *testing.T) {
	link := newSerial(t)
	_, unplug := plugIn(t, link)
	defer unplug()
	for _, baud := range slices.Concat(commonBauds, linuxBauds, []int{0, 14400, 28800}) {
		port, err := openPort(link.Device, baud)
		if err == nil {
			port.Close()
		}
		if checked := CheckBaud(baud); (checked == nil) != (err == nil) {
			t.Errorf("%d baud: CheckBaud says %v, the library %v", baud, checked, err)
		}
	}
}

// TestReconnectionsLeakNothing calls session, which is Run without its waits.
func TestReconnectionsLeakNothing(t *testing.T) {
	testenv.Slow(t)
	listener, serial := listen(t), newSerial(t)
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	// Finalizers would close forgotten descriptors and hide the leak.
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	descriptors := func() int {
		entries, err := os.ReadDir("/proc/self/fd")
		if err != nil {
			t.Fatal(err)
		}
		return len(entries)
	}
	links := []linkFunc{
		func(ctx context.Context) (io.ReadWriteCloser, error) {
			conn, err := TCP{Address: listener.Addr().String()}.Open(ctx)
			if err != nil {
				return nil, err
			}
			peer, err := listener.Accept()
			if err != nil {
				return nil, err
			}
			return conn, peer.Close()
		},
		func(ctx context.Context) (io.ReadWriteCloser, error) {
			_, unplug := plugIn(t, serial)
			defer unplug()
			return serial.Open(ctx)
		},
	}
	before, events := descriptors(), make(recorder, 1)
	for range 1000 {
		for _, link := range links {
			if _, err := (Source{Link: link}).session(t.Context(), events); len(events) == 0 {
				t.Fatal(err)
			}
			<-events
		}
	}
	if after := descriptors(); after != before {
		t.Errorf("%d descriptors before, %d after", before, after)
	}
}

func TestFlowControlIsOnOnlyIfAskedFor(t *testing.T) {
	link := newSerial(t)
	tnc, unplug := plugIn(t, link)
	defer unplug()
	for _, link.RTSCTS = range []bool{true, false} {
		conn, err := link.Open(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		settings, err := unix.IoctlGetTermios(int(tnc.Fd()), unix.TCGETS)
		if err != nil || (settings.Cflag&unix.CRTSCTS != 0) != link.RTSCTS {
			t.Errorf("RTSCTS %v gave %+v, %v", link.RTSCTS, settings, err)
		}
		conn.Close()
	}
}

func TestAnotherUsersPseudoTerminalIsNotBlamedOnAGroup(t *testing.T) {
	link := newSerial(t)
	_, unplug := plugIn(t, link)
	defer unplug()
	if got := link.explain(syscall.EACCES).Error(); strings.Contains(got, "dialout") || !strings.Contains(got, "TCP") {
		t.Error(got)
	}
}
