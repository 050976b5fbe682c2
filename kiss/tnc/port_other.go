//go:build !linux && !windows && !darwin && !cgo

package tnc

import (
	"errors"
	"io"
)

// The serial library does not compile here without cgo. TCP links still work.
func openPort(string, int) (io.ReadWriteCloser, error) {
	return nil, errors.New("this build has no serial ports: build it with CGO_ENABLED=1, or connect over TCP")
}
