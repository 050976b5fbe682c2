// Package gunzip undoes gzip within a limit, with errors that a person can act on.
package gunzip

import (
	"bufio"
	"compress/flate"
	"compress/gzip"
	"errors"
	"io"
)

// Captures shrink to between a half and a fiftieth, and padding to a thousandth.
const (
	allowance = 16 << 20
	maxRatio  = 200
)

// ErrCut follows the data of a stream that breaks off. That data is sound.
var ErrCut = errors.New("the gzip data breaks off here and the rest is lost; copy or download the file again")

var (
	errCorrupt = errors.New("the gzip data is corrupt, so nothing in it can be trusted; " +
		"copy or download the file again")
	errRatio = errors.New("the gzip data unpacks to over 16 MiB and 200 times its size; " +
		"if it is more than padding, unpack it first")
)

// NewReader returns the content of r, unpacked if it is gzip.
func NewReader(r io.Reader) (io.Reader, error) {
	packed := &counter{r: r}
	in := bufio.NewReader(packed)
	if magic, _ := in.Peek(3); string(magic) != "\x1F\x8B\x08" {
		return in, nil
	}
	content, err := gzip.NewReader(in)
	if err != nil {
		return nil, explain(err)
	}
	return &reader{packed: packed, unpacked: counter{r: content}}, nil
}

// A counter repeats its first error, so that a peek hides none.
type counter struct {
	r     io.Reader
	bytes int64
	err   error
}

func (c *counter) Read(p []byte) (n int, err error) {
	if c.err == nil {
		n, c.err = c.r.Read(p)
		c.bytes += int64(n)
	}
	return n, c.err
}

type reader struct {
	packed   *counter
	unpacked counter
}

func (r *reader) Read(p []byte) (int, error) {
	if r.unpacked.bytes > max(allowance, maxRatio*r.packed.bytes) {
		return 0, errRatio
	}
	n, err := r.unpacked.Read(p)
	return n, explain(err)
}

func explain(err error) error {
	if _, corrupt := errors.AsType[flate.CorruptInputError](err); corrupt || errors.Is(err, gzip.ErrChecksum) {
		return errCorrupt
	}
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, gzip.ErrHeader) {
		return ErrCut
	}
	return err
}
