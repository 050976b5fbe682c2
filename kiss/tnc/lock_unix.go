//go:build unix

package tnc

import (
	"errors"

	"golang.org/x/sys/unix"
)

func openDevice(device string) (fd int, err error) {
	return unix.Open(device, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
}

// lockDevice takes the flock that terminal programs such as picocom also use.
// It needs a descriptor of its own, since the serial library hides the port's.
func lockDevice(device string) (unlock func(), err error) {
	fd, err := openDevice(device)
	if err != nil {
		return nil, err
	}
	// Any other failure means that the device has no locks, which is no
	// reason to stay deaf.
	if errors.Is(unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK) {
		_ = unix.Close(fd)
		return nil, errLocked
	}
	return func() { _ = unix.Close(fd) }, nil
}
