package capture

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/sidsd/sidsd/internal/support/gunzip"
	"github.com/sidsd/sidsd/kiss"
)

// Two programs put a length before each frame. All numbers are big-endian, and the
// figures are sizes in bytes:
//
//	SatDump's .frm       1A CF FC 1D, length 2, frame
//	r2cloud's data.bin   zero 4, version 4, length 4, frame, Unix milliseconds 8, more by version
//	its first version    length 4, frame, Unix milliseconds 8, sample 8
//
// Nothing marks a frame's end, so a length is believed only if another record, or the
// end of the file, is where it points.

const (
	syncWord      = "\x1A\xCF\xFC\x1D"
	longestHeader = 12
	longestRecord = longestHeader + kiss.MaxFrame + 64
)

// r2cloudTrailers has the size of what follows the frame, by version.
var r2cloudTrailers = [...]int{1: 32, 2: 40, 3: 44}

var errCutRecord = errors.New("the file ends inside a frame; copy it again, if the original is whole")

// An extent is the sizes of a record's parts.
type extent struct{ header, frame, trailer int }

func (e extent) size() int { return e.header + e.frame + e.trailer }

// A prefixed is one of those forms.
type prefixed struct {
	format Format
	// measure reads the header in the first longestHeader bytes of a record.
	measure func(start []byte) (e extent, ok bool)
}

var (
	satDump = prefixed{SatDump, func(start []byte) (extent, bool) {
		length := int(binary.BigEndian.Uint16(start[len(syncWord):]))
		return extent{header: len(syncWord) + 2, frame: length}, bytes.HasPrefix(start, []byte(syncWord))
	}}
	r2cloud = prefixed{R2Cloud, func(start []byte) (extent, bool) {
		length, e := binary.BigEndian.Uint32(start), extent{header: 4, trailer: 16}
		if length == 0 {
			version := binary.BigEndian.Uint32(start[4:])
			if version == 0 || version >= uint32(len(r2cloudTrailers)) {
				return e, false
			}
			length, e = binary.BigEndian.Uint32(start[8:]), extent{header: 12, trailer: r2cloudTrailers[version]}
		}
		e.frame = int(length)
		return e, length > 0 && length <= kiss.MaxFrame
	}}
)

var errNoRecord = errors.New("no record starts here")

// cut returns the frame that data starts with, and its record's size. Unless the file
// ends sooner, data holds the next record's header too.
func (p prefixed) cut(data []byte) (frame Frame, size int, err error) {
	var start [longestHeader]byte // A record may be shorter than that.
	copy(start[:], data)
	e, ok := p.measure(start[:])
	switch {
	case len(data) < longestHeader && (!ok || len(data) < e.size()), ok && len(data) < e.size():
		return frame, 0, errCutRecord
	case !ok:
		return frame, 0, errNoRecord
	case !p.mayStart(data[e.size():]):
		return frame, 0, errNoRecord
	}
	frame.Data = data[e.header:][:e.frame]
	if e.trailer > 0 {
		const year2000, year2100 = 946_684_800_000, 4_102_444_800_000
		switch ms := binary.BigEndian.Uint64(data[e.header+e.frame:]); {
		case ms >= year2000 && ms < year2100:
			frame.Time = time.UnixMilli(int64(ms)).UTC()
		case ms != 0 || e.header < longestHeader: // The first version has nothing else to be known by.
			return frame, 0, errNoRecord
		}
	}
	return frame, e.size(), nil
}

// mayStart reports whether rest is empty or starts like a record, as far as it goes.
func (p prefixed) mayStart(rest []byte) bool {
	if len(rest) >= longestHeader {
		_, ok := p.measure(rest)
		return ok
	}
	lead := "\x00"
	if p.format == SatDump {
		lead = syncWord
	}
	return bytes.HasPrefix(rest, []byte(lead[:min(len(rest), len(lead))]))
}

// findPrefixed returns nil and no error if head is in neither form.
func findPrefixed(head []byte, all io.Reader) (*Reader, error) {
	for _, p := range []prefixed{satDump, r2cloud} {
		if _, _, err := p.cut(head); err == nil {
			return p.reader(all), nil
		}
	}
	switch {
	case bytes.HasPrefix(head, []byte(syncWord)):
		return nil, notCapture("it starts with the CCSDS sync word, but no frame's length follows, as in a .cadu file",
			chooseFile)
	case bytes.HasPrefix(head, []byte("\x00\x00\x00\x00\x00\x00\x00")) && len(head) > longestHeader &&
		head[7] != 0 && head[8] == 0 && head[9] == 0:
		return nil, notCapture("it starts like r2cloud's data.bin, but is damaged or of an unknown version", chooseFile)
	}
	return nil, nil
}

func (p prefixed) reader(all io.Reader) *Reader {
	// With room to spare, the buffer need not be moved for every record.
	in, offset, done := bufio.NewReaderSize(all, 2*longestRecord), int64(0), false
	return &Reader{format: p.format, next: func() (Frame, error) {
		data, end := in.Peek(longestHeader)
		if end == nil {
			e, ok := p.measure(data)
			if ok {
				data, end = in.Peek(e.size() + longestHeader)
			}
		}
		packedCut := errors.Is(end, gunzip.ErrCut)
		switch {
		case done:
			return Frame{}, io.EOF
		case end != nil && !packedCut && (len(data) == 0 || !errors.Is(end, io.EOF)):
			return Frame{}, end
		}
		frame, size, err := p.cut(data)
		if errors.Is(err, errNoRecord) {
			return Frame{}, fmt.Errorf("the length of the frame at offset %d does not lead to another, "+
				"so the file is damaged or is no %s; copy it again", offset, p.format)
		}
		if done = err != nil; done {
			if packedCut {
				err = end
			}
			return Frame{}, &DamageError{Offset: offset, Err: err}
		}
		frame.Offset, offset = offset, offset+int64(size)
		_, _ = in.Discard(size) // It has been peeked at.
		if len(frame.Data) == 0 {
			return Frame{}, &DamageError{Offset: frame.Offset, Err: kiss.ErrEmpty}
		}
		return frame, nil
	}}
}
