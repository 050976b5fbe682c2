package tnc

import (
	"errors"
	"io"
	"os"
	"testing"
	"testing/synctest"
)

// A stuckPort has a driver that ignores the read time-out.
type stuckPort struct {
	*io.PipeReader
	io.Writer
}

func (p stuckPort) cancelRead() { _ = p.Close() }

func TestCloseCancelsAReadThatWouldNeverEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reader, _ := io.Pipe()
		conn := &serialConn{port: stuckPort{PipeReader: reader}, unlock: func() {}}
		go func() {
			if _, err := conn.Read(make([]byte, 1)); !errors.Is(err, os.ErrClosed) {
				t.Errorf("the read ended with %v", err)
			}
		}()
		synctest.Wait()
		if err := conn.Close(); err != nil {
			t.Error(err)
		}
	})
}
