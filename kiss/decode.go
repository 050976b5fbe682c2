package kiss

import (
	"bytes"
	"encoding/binary"
	"io"
	"time"
)

const (
	readSize = 32 << 10
	// maxEmptyReads stops a reader that returns (0, nil) for ever from
	// spinning the CPU.
	maxEmptyReads = 100
	// endOfTime is the start of the year 10000 in Unix milliseconds. Noise
	// that happens to look like a timestamp frame is nearly always beyond it.
	endOfTime = 253402300800000
)

// Decoder reads frames from a KISS stream in bounded memory. What it returns
// does not depend on how reads split the bytes. It is not safe for concurrent
// use.
type Decoder struct {
	// Checksum is what data frames end in. It is verified and removed. Set it
	// before the first call of Next.
	Checksum Checksum
	sawSMACK bool

	reader  io.Reader
	readErr error // held back until unread is used up
	buffer  []byte
	unread  []byte // the part of buffer that is not decoded yet
	total   int64  // bytes read so far

	inFrame bool   // false before the first FEND, and from damage to the next
	escaped bool   // the last byte was FESC
	start   int64  // offset of the current frame's opening FEND
	body    []byte // the current frame so far, unescaped, with its type byte
	stamp   time.Time
}

// NewDecoder returns a Decoder that reads from r, which needs no buffering.
// Bytes before the first delimiter, such as a TNC's greeting, are ignored.
func NewDecoder(r io.Reader) *Decoder {
	return &Decoder{reader: r, buffer: make([]byte, readSize)}
}

// Next returns the next data frame, whose Data is valid until the next call.
// It does not read again once it has the frame's closing delimiter, so the
// latest Read is always the one that completed the frame.
//
// A damaged frame is reported once, as a [*DamageError], and the next call goes
// on after it. Any other error is [io.EOF] or the reader's own, and is final.
//
// Frames with other commands are skipped, as are timestamp frames that hold no
// time between 1970 and 9999. A timestamp is never carried across another
// frame, damaged or not.
func (d *Decoder) Next() (Frame, error) {
	for {
		if len(d.unread) == 0 && !d.fill() {
			if d.inFrame && (len(d.body) > 0 || d.escaped) {
				return Frame{}, d.abandon(ErrTruncated)
			}
			return Frame{}, d.readErr
		}

		var piece []byte
		piece, d.unread = d.cutAtDelimiter()
		if d.inFrame {
			if err := d.unescape(piece); err != nil {
				return Frame{}, d.abandon(err)
			}
		}
		if len(d.unread) == 0 {
			continue
		}
		if d.escaped {
			return Frame{}, d.abandon(ErrEscape)
		}
		if frame, err := d.closeFrame(); frame.Data != nil || err != nil {
			return frame, err
		}
	}
}

// fill reads more bytes, and reports whether there are any.
func (d *Decoder) fill() bool {
	for tries := 0; d.readErr == nil; tries++ {
		if tries == maxEmptyReads {
			d.readErr = io.ErrNoProgress
			break
		}
		var n int
		if n, d.readErr = d.reader.Read(d.buffer); n > 0 {
			d.unread = d.buffer[:n]
			d.total += int64(n)
			return true
		}
	}
	return false
}

// cutAtDelimiter splits the unread bytes just before the first FEND, if any.
func (d *Decoder) cutAtDelimiter() (before, rest []byte) {
	if i := bytes.IndexByte(d.unread, fend); i >= 0 {
		return d.unread[:i], d.unread[i:]
	}
	return d.unread, nil
}

// unescape adds piece to the current frame. Of two faults it returns the
// earlier, so that the result is the same wherever the pieces were cut.
func (d *Decoder) unescape(piece []byte) error {
	for len(piece) > 0 {
		if d.escaped {
			switch piece[0] {
			case tfend:
				d.body = append(d.body, fend)
			case tfesc:
				d.body = append(d.body, fesc)
			default:
				return ErrEscape
			}
			piece = piece[1:]
		}
		plain := piece
		i := bytes.IndexByte(piece, fesc)
		if d.escaped = i >= 0; d.escaped {
			plain, piece = piece[:i], piece[i+1:]
		} else {
			piece = nil
		}
		if len(d.body)+len(plain) > 1+MaxFrame {
			return ErrTooLong
		}
		d.body = append(d.body, plain...)
	}
	return nil
}

// closeFrame consumes a FEND, which also opens the next frame. It returns the
// zero Frame if what ended was not a data frame.
func (d *Decoder) closeFrame() (Frame, error) {
	body, start := d.body, d.start
	d.start = d.total - int64(len(d.unread))
	d.unread, d.body, d.inFrame = d.unread[1:], d.body[:0], true
	if len(body) == 0 {
		return Frame{}, nil
	}

	typeByte, data, stamp := body[0], body[1:], d.stamp
	d.stamp = time.Time{}
	switch {
	case typeByte == typeTimestamp:
		d.stamp = parseTimestamp(data)
		return Frame{}, nil
	case typeByte&commandMask != commandData:
		return Frame{}, nil
	}
	switch typeByte, data, ok := d.verify(typeByte, data); {
	case !ok:
		return Frame{}, &DamageError{Offset: start, Err: ErrChecksum}
	case len(data) == 0:
		return Frame{}, &DamageError{Offset: start, Err: ErrEmpty}
	default:
		return Frame{Port: int(typeByte >> 4), Data: data, Time: stamp, Offset: start}, nil
	}
}

// abandon drops the current frame, and with it everything up to the next FEND.
func (d *Decoder) abandon(cause error) error {
	d.inFrame, d.escaped, d.body, d.stamp = false, false, d.body[:0], time.Time{}
	return &DamageError{Offset: d.start, Err: cause}
}

func parseTimestamp(data []byte) time.Time {
	if len(data) != timestampSize {
		return time.Time{}
	}
	milliseconds := binary.BigEndian.Uint64(data)
	if milliseconds >= endOfTime {
		return time.Time{}
	}
	return time.UnixMilli(int64(milliseconds)).UTC()
}
