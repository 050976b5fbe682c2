package tnc

import (
	"io"

	"golang.org/x/sys/unix"
)

// enableRTSCTS must follow the serial library's open, which clears the flag. It
// needs a descriptor of its own, but the setting belongs to the device.
func enableRTSCTS(device string, _ io.ReadWriteCloser) error {
	fd, err := openDevice(device)
	if err != nil {
		return err
	}
	defer unix.Close(fd)
	settings, err := unix.IoctlGetTermios(fd, unix.TCGETS)
	if err != nil {
		return err
	}
	settings.Cflag |= unix.CRTSCTS
	if err := unix.IoctlSetTermios(fd, unix.TCSETS, settings); err != nil {
		return err
	}
	// A driver that has no flow control clears the flag without an error.
	if settings, err = unix.IoctlGetTermios(fd, unix.TCGETS); err == nil && settings.Cflag&unix.CRTSCTS == 0 {
		return errNoRTSCTS
	}
	return err
}
