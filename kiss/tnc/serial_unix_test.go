//go:build linux || darwin

package tnc

import (
	"testing"
	"time"

	"github.com/creack/pty"
)

// Without cgo, macOS has an openPort of its own, which the tests for Linux never reach.
func TestSerialPassesEveryByteAndOutlastsSilence(t *testing.T) {
	tnc, port, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer tnc.Close()
	defer port.Close()
	events, stop := start(t, Serial{Device: port.Name(), Baud: 9600})
	events.expect(t, "up")
	time.Sleep(pollTime * 3 / 2)
	send(t, tnc, "\xC0\x00\r\n\x03\x04\x11\x13\x7F\xFF\xC0")
	events.expect(t, "frame \r\n\x03\x04\x11\x13\x7F\xFF")
	stop()
}
