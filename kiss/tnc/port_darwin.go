//go:build !cgo

package tnc

import (
	"io"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// openPort stands in for the serial library, which needs cgo on macOS, while
// releases are built without. It sets the port up as the library would.
func openPort(device string, baud int) (io.ReadWriteCloser, error) {
	fd, err := openDevice(device)
	if err != nil {
		return nil, err
	}
	settings := unix.Termios{
		Cflag: unix.CS8 | unix.CREAD | unix.CLOCAL | unix.HUPCL, Ispeed: uint64(baud), Ospeed: uint64(baud),
	}
	settings.Cc[unix.VTIME] = uint8(pollTime / (time.Second / 10))
	// This request also drops the bytes that have arrived so far.
	if err = unix.IoctlSetTermios(fd, unix.TIOCSETAF, &settings); err == nil {
		err = unix.SetNonblock(fd, false) // Only a blocking read heeds the time-out.
	}
	if err != nil {
		_ = unix.Close(fd)
		return nil, err
	}
	return os.NewFile(uintptr(fd), device), nil
}
