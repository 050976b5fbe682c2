package inputs

import (
	"errors"
	"io"
	"slices"
	"sync"
)

// Packed data can be read only from its start, but archives are read by offset, and every
// input several times over. Inputs are read in order, so a few cursors that each move
// forwards serve all those reads, in a time that is in proportion to the archive.

const (
	maxCursors = 24
	// maxRestarts is some ten times what all of a command's passes over an archive need.
	maxRestarts = 300
)

var errRestarts = errors.New("the files of this packed archive are in no order; unpack it first")

// An opener returns some content from its start.
type opener func() (io.ReadCloser, error)

// cursors are all that the inputs of one command line keep open.
type cursors struct {
	mu   sync.Mutex
	idle []*cursor // the one that was used longest ago first
}

type cursor struct {
	io.ReadCloser
	of     *seekable
	offset int64
}

// A seekable lets an opener's content be read at any offset.
type seekable struct {
	open     opener
	cursors  *cursors
	restarts int
}

// take returns the cursor that is nearest before an offset, or nil. While it is in use,
// it is not closed for the sake of those that it reads through.
func (c *cursors) take(of *seekable, offset int64) *cursor {
	c.mu.Lock()
	defer c.mu.Unlock()
	best := -1
	for i, idle := range c.idle {
		if idle.of == of && idle.offset <= offset && (best < 0 || idle.offset > c.idle[best].offset) {
			best = i
		}
	}
	if best < 0 {
		return nil
	}
	found := c.idle[best]
	c.idle = slices.Delete(c.idle, best, best+1)
	return found
}

func (c *cursors) put(used *cursor) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.idle = append(c.idle, used); len(c.idle) > maxCursors {
		c.idle[0].Close()
		c.idle = slices.Delete(c.idle, 0, 1)
	}
}

func (c *cursors) close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, idle := range c.idle {
		idle.Close()
	}
	c.idle = nil
}

func (s *seekable) ReadAt(p []byte, offset int64) (n int, err error) {
	c := s.cursors.take(s, offset)
	if c == nil {
		content, err := s.open()
		if err != nil {
			return 0, err
		}
		c = &cursor{ReadCloser: content, of: s}
	}
	if file, ok := c.ReadCloser.(io.ReaderAt); ok { // Its offset stays 0, so it serves every read.
		defer s.cursors.put(c)
		return file.ReadAt(p, offset)
	}
	if c.offset == 0 && offset > 0 {
		if s.restarts++; s.restarts > maxRestarts {
			c.Close()
			return 0, errRestarts
		}
	}
	_, err = io.CopyN(io.Discard, c, offset-c.offset)
	for err == nil && n < len(p) { // io.ReadFull would drop an error that comes with the last bytes.
		var more int
		more, err = c.Read(p[n:])
		n += more
	}
	if c.offset = offset + int64(n); err != nil {
		c.Close()
	} else {
		s.cursors.put(c)
	}
	return n, err
}
