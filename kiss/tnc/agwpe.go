package tnc

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/sidsd/sidsd/kiss"
)

// An AGWPE message is a header, and as many bytes as the header says.
const (
	agwHeaderSize = 36
	agwPortAt     = 0
	agwKindAt     = 4
	agwLengthAt   = 28 // four bytes, low one first

	agwAskRaw = 'k' // a toggle, so it is sent only once
	agwRaw    = 'K' // one byte like KISS's type byte, then the frame
)

var errNotAGWPE = errors.New("the modem sent something other than AGWPE; " +
	"check that this is its AGWPE port (usually 8000), not its KISS port")

// AGWPE is a [Link] to a modem's AGWPE port, such as Direwolf's 8000. A frame's
// Port is the AGWPE radio port, counted from 0, and may be above 15.
type AGWPE struct {
	// Address is a host and a port, such as "localhost:8000".
	Address string
}

// Open connects as [TCP] does, and asks for raw frames, which transmits nothing.
// The result carries AGWPE messages, not KISS; [Source.Run] decodes them.
func (a AGWPE) Open(ctx context.Context) (io.ReadWriteCloser, error) {
	conn, err := dial(ctx, a.Address, "AGWPE port (usually 8000)")
	if err != nil {
		return nil, err
	}
	request := [agwHeaderSize]byte{agwKindAt: agwAskRaw}
	if _, err := conn.Write(request[:]); err != nil {
		conn.Close()
		return nil, fmt.Errorf("ask for raw frames: %w; check that the modem is still running", err)
	}
	return agwConn{conn}, nil
}

// agwConn marks a connection as AGWPE.
type agwConn struct{ io.ReadWriteCloser }

// agwDecoder reads raw frames. AGWPE has no delimiter to find its place by, so
// a header that makes no sense is final.
type agwDecoder struct {
	reader *bufio.Reader
	offset int64
	body   []byte
	err    error
}

func newAGWDecoder(r io.Reader) *agwDecoder { return &agwDecoder{reader: bufio.NewReader(r)} }

func (d *agwDecoder) Next() (kiss.Frame, error) {
	for d.err == nil {
		start := d.offset
		var header [agwHeaderSize]byte
		if !d.read(header[:]) {
			break
		}
		kind, length := header[agwKindAt], binary.LittleEndian.Uint32(header[agwLengthAt:])
		if letter := kind | 0x20; letter < 'a' || letter > 'z' || length > 1+kiss.MaxFrame {
			d.err = errNotAGWPE
			break
		}
		if cap(d.body) < int(length) {
			d.body = make([]byte, length)
		}
		body := d.body[:length]
		switch whole := d.read(body); {
		case kind != agwRaw:
		case !whole:
			return kiss.Frame{}, &kiss.DamageError{Offset: start, Err: kiss.ErrTruncated}
		case length < 2:
			return kiss.Frame{}, &kiss.DamageError{Offset: start, Err: kiss.ErrEmpty}
		default:
			return kiss.Frame{Port: int(header[agwPortAt]), Data: body[1:], Offset: start}, nil
		}
	}
	return kiss.Frame{}, d.err
}

func (d *agwDecoder) read(p []byte) bool {
	n, err := io.ReadFull(d.reader, p)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = io.EOF
	}
	d.offset, d.err = d.offset+int64(n), err
	return err == nil
}
