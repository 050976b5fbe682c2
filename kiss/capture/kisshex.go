package capture

import (
	"bytes"
	"errors"

	"github.com/sidsd/sidsd/kiss"
)

// A serial terminal or a dump program shows KISS as hex, with its delimiters and escapes:
// a frame on each line, or the stream in rows. A table's cells may hold the same.

var errNotWrapped = errors.New("the hex is not one whole KISS data frame; restore it from the original")

// isDelimited reports whether data starts and ends as KISS frames do.
func isDelimited(data []byte) bool {
	return len(data) > 3 && data[0] == fend && data[len(data)-1] == fend &&
		(data[1]&0x0F == 0 || data[1] == 9 || data[1] == fesc)
}

// unwrap returns the one KISS data frame that data is.
func unwrap(data []byte) (frame kiss.Frame, err error) {
	if len(data) == 0 || data[0] != fend || data[len(data)-1] != fend || bytes.Count(data, []byte{fend}) != 2 {
		return frame, errNotWrapped
	}
	frame, err = kiss.NewDecoder(bytes.NewReader(data)).Next()
	if damage, ok := errors.AsType[*kiss.DamageError](err); ok {
		return frame, damage.Err
	} else if err != nil {
		return frame, errNotWrapped
	}
	frame.Offset = 0
	return frame, nil
}

// kissHex turns lines of hex back into the stream, a line for each Read.
type kissHex struct {
	in      *lines
	perLine bool // Each line holds whole frames.

	row, unread []byte
	offset      int64 // of the row in the stream
	midFrame    bool  // The row ends inside a frame.
	fendLine    int   // the last line before the row that has a delimiter
	fault       error // of the last line that was no hex
}

// isStream reports whether rows that were joined are KISS from their first byte on. Some satellites
// carry KISS inside their frames, but behind a header or padding. Frames that merely start with C0 00,
// as some CSP packets do, have no delimiter at their end.
func isStream(joined []byte) bool {
	return len(joined) > 1 && joined[0] == fend && joined[1] != fend &&
		(joined[len(joined)-1] == fend || bytes.Contains(joined, []byte{fend, fend, 0})) && looksLikeKISS(joined)
}

// findKISSHex returns nil unless the rows are KISS.
func findKISSHex(rows []hexRow, in *lines) *Reader {
	var stream []byte
	for _, row := range rows {
		stream = append(stream, row.data...)
	}
	delimited := count(rows, func(row hexRow) bool { return isDelimited(row.data) })
	k := &kissHex{in: in, perLine: 2*delimited >= len(rows) && delimited > 0}
	if !k.perLine && !isStream(stream) {
		return nil
	}
	decoder := kiss.NewDecoder(k)
	return &Reader{format: KISSHex, next: func() (Frame, error) {
		frame, err := decoder.Next()
		if damage, ok := errors.AsType[*kiss.DamageError](err); ok {
			return Frame{}, k.explain(damage)
		} else if err != nil {
			return Frame{}, err
		}
		line := k.lineOf(frame.Offset)
		frame.Offset = 0
		return Frame{Frame: frame, Line: line}, nil
	}}
}

func (k *kissHex) lineOf(delimiter int64) int {
	if delimiter < k.offset {
		return k.fendLine
	}
	return k.in.number
}

func (k *kissHex) explain(damage *kiss.DamageError) error {
	if fault := k.fault; fault != nil {
		k.fault = nil
		return &DamageError{Line: k.in.number, Err: fault}
	}
	return &DamageError{Line: k.lineOf(damage.Offset), Err: damage.Err}
}

func (k *kissHex) Read(p []byte) (int, error) {
	for len(k.unread) == 0 {
		if bytes.IndexByte(k.row, fend) >= 0 {
			k.fendLine = k.in.number
		}
		k.offset += int64(len(k.row))
		if err := k.nextRow(); err != nil {
			return 0, err
		}
		k.unread = k.row
	}
	n := copy(p, k.unread)
	k.unread = k.unread[n:]
	return n, nil
}

// nextRow puts a bad escape in place of a line that cannot be read. The decoder then
// drops the frame that the line was part of, and starts again at the next delimiter.
func (k *kissHex) nextRow() error {
	k.row, k.fault = k.row[:0], nil
	line, err := k.in.next()
	if damage, ok := errors.AsType[*DamageError](err); ok {
		k.fault = damage.Err
	} else if err != nil {
		return err
	} else if k.row, k.fault = appendHex(k.row, stripLine(line)); k.fault == nil && k.perLine && !isDelimited(k.row) {
		k.fault = errNotWrapped
	}
	switch {
	case k.fault == nil:
		k.midFrame = k.row[len(k.row)-1] != fend
	case err == nil && !k.midFrame && !hexRun.MatchString(line): // a title, or a note between frames
		k.row, k.fault = k.row[:0], nil
	case k.perLine:
		k.row = append(k.row[:0], fend, fesc, 0)
	default:
		k.row = append(k.row[:0], fesc, 0)
	}
	return nil
}
