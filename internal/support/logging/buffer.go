package logging

import (
	"bytes"
	"io"
	"sync"
	"time"
)

const (
	// bufferSize holds some 8,000 lines, which is days of an ordinary station's.
	bufferSize = 1 << 20
	// lastWait is how long Close waits for the reader.
	lastWait = time.Second
	// pieceSize is the most that a pipe takes without mixing in another writer's bytes.
	pieceSize = 4096
)

// A Buffer stands between a log and its reader, which may stop: a pager, a
// stalled SSH link, Ctrl-S. Write never waits. Lines that find no room are
// dropped and counted.
type Buffer struct {
	out  io.Writer
	wake chan struct{}
	done chan struct{}

	mu                sync.Mutex
	waiting           []byte
	closed            bool
	dropped, reported int64
	report            func(lines int64) // logs a loss, once there is room again
}

// NewBuffer returns a buffer to give to New. It must be closed.
func NewBuffer(out io.Writer) *Buffer {
	b := &Buffer{out: out, wake: make(chan struct{}, 1), done: make(chan struct{})}
	go b.drain()
	return b
}

// Write takes one line.
func (b *Buffer) Write(line []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.waiting)+len(line) > bufferSize {
		b.dropped++
	} else {
		b.waiting = append(b.waiting, line...)
	}
	b.signal()
	return len(line), nil
}

// Dropped counts the lines that were lost.
func (b *Buffer) Dropped() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.dropped
}

// Close waits until all is written, and reports whether it was. If the reader
// has stopped, one goroutine stays behind until the process ends.
func (b *Buffer) Close() (written bool) {
	b.mu.Lock()
	b.closed = true
	b.mu.Unlock()
	b.signal()
	select {
	case <-b.done:
		return true
	case <-time.After(lastWait):
		return false
	}
}

func (b *Buffer) signal() {
	select {
	case b.wake <- struct{}{}:
	default:
	}
}

func (b *Buffer) drain() {
	defer close(b.done)
	var lines []byte
	for {
		b.mu.Lock()
		lines, b.waiting = b.waiting, lines[:0]
		closed, lost, report := b.closed, b.dropped-b.reported, b.report
		b.reported = b.dropped
		b.mu.Unlock()
		switch {
		case lost > 0 && report != nil:
			report(lost)
		case len(lines) == 0 && closed:
			return
		case len(lines) == 0:
			<-b.wake
		}
		b.write(lines)
	}
}

// write cuts at line ends, so that no other writer's text lands inside a line.
func (b *Buffer) write(lines []byte) {
	for len(lines) > 0 {
		end := bytes.LastIndexByte(lines[:min(len(lines), pieceSize)], '\n') + 1
		if end == 0 {
			end = len(lines)
		}
		_, _ = b.out.Write(lines[:end]) // A log that cannot be written has nowhere to say so.
		lines = lines[end:]
	}
}
