package tnc

import (
	"bytes"
	"io"
	"time"
)

const fend = 0xC0

// timedReader notes when each Read returns, so that a slow handler does not
// make the later frames of a burst seem late. It also times the silences inside
// a KISS frame: when a TNC breaks one off, the next frame's FEND closes it.
type timedReader struct {
	reader io.Reader
	last   time.Time

	total    int64 // bytes read
	lastFEND int64 // the offset of the delimiter that opened the current frame

	pausedFrame int64 // the offset of the last frame that took more than one Read
	pause       time.Duration
}

func (r *timedReader) Read(p []byte) (int, error) {
	began := time.Now()
	n, err := r.reader.Read(p)
	r.last = time.Now()
	if inFrame := r.total > r.lastFEND+1; inFrame {
		if r.pausedFrame != r.lastFEND {
			r.pausedFrame, r.pause = r.lastFEND, 0
		}
		r.pause = max(r.pause, r.last.Sub(began))
	}
	if i := bytes.LastIndexByte(p[:n], fend); i >= 0 {
		r.lastFEND = r.total + int64(i)
	}
	r.total += int64(n)
	return n, err
}
