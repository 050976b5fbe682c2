//go:build linux || (cgo && !windows)

package tnc

import (
	"io"

	"github.com/tarm/serial"
)

func openPort(device string, baud int) (io.ReadWriteCloser, error) {
	// Without a time-out, Close would block behind a read of a silent TNC.
	port, err := serial.OpenPort(&serial.Config{Name: device, Baud: baud, ReadTimeout: pollTime})
	if err != nil {
		return nil, err
	}
	// A port that cannot be flushed may still be read, and a dead one fails
	// at its first read.
	_ = port.Flush()
	return port, nil
}
