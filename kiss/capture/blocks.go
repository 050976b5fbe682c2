package capture

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"

	"github.com/sidsd/sidsd/kiss"
)

// A layout is a form that gives a header line and then numbered rows of hex.
type layout struct {
	format      Format
	header      *regexp.Regexp // time, length; GetKISS+ has the time on the line before, and no length
	row         *regexp.Regexp // offset, hex
	base, first int            // of the offsets
}

var (
	hexdump = &layout{
		format: Hexdump, base: 16,
		header: regexp.MustCompile(`(?i)^[\s"]*()pdu[ _]length\s*=\s*(\d+)`),
		row:    regexp.MustCompile(`(?i)^[\s"]*([0-9a-f]{4,8}):[\s\x{A0}](.*)`),
	}
	dump = &layout{
		format: Dump, base: 10, first: 1,
		header: regexp.MustCompile(`(?i)^[\s"]*(\d.{0,40}UTC):\s*\[(\d+) Bytes KISS Frame`),
		row:    regexp.MustCompile(`^[\s"]*(\d+)\s+>\s(.*)`),
	}
	getKISS = &layout{
		format: GetKISS, base: 16,
		header: regexp.MustCompile(`(?i)^[\s"]*Packet\snumber\b()()`),
		row:    hexdump.row,
	}
	wrappedRow = regexp.MustCompile(`(?i)^[\s"]*1\s+>\s+C0\s`)

	errNoHeader = errors.New("rows of hex have no header line before them; restore it from the original")
)

func findBlocks(sample []string) (*layout, error) {
	if slices.ContainsFunc(sample, hexdump.header.MatchString) {
		return hexdump, nil
	}
	if slices.ContainsFunc(sample, getKISS.header.MatchString) && slices.ContainsFunc(sample, getKISS.row.MatchString) {
		return getKISS, nil
	}
	if !slices.ContainsFunc(sample, dump.header.MatchString) {
		return nil, nil
	}
	// A lossy log's payload may start with C0 too, but not that of most frames.
	var starts, wrapped int
	for _, line := range sample {
		if m := dump.row.FindStringSubmatch(line); m != nil && m[1] == "1" {
			starts++
			if wrappedRow.MatchString(line) {
				wrapped++
			}
		}
	}
	if wrapped == 0 || 2*wrapped < starts {
		return nil, errLossyLog
	}
	return dump, nil
}

// unstated is the length of a block that gives none.
const unstated = -1

type block struct {
	line       int
	stamp      string
	want, rows int
	data       []byte
	err        error
}

// addRow takes the hex that a line says is at an offset from 0.
func (b *block) addRow(offset int, hex string, line int) {
	b.rows++
	switch {
	case b.err != nil:
	case offset != len(b.data):
		b.err = fmt.Errorf("a row is missing or repeated before line %d; restore it from the original", line)
	case b.want != unstated && len(b.data) >= b.want:
		b.err = fmt.Errorf("the frame has more than the %d bytes stated; restore it from the original", b.want)
	default:
		b.data, b.err = appendHex(b.data, hex)
	}
}

// isShort reports whether more rows should follow.
func (b *block) isShort() bool {
	return len(b.data) < b.want || b.want == unstated && bytes.Count(b.data, []byte{fend}) < 2
}

// blocks holds each frame until the next begins, so that a row too many shows
// as well as a row too few.
type blocks struct {
	*layout
	in      *lines
	open    *block
	before  string // the line before the one that is being taken
	pending error
}

func (b *blocks) next() (Frame, error) {
	if err := b.pending; err != nil {
		b.pending = nil
		return Frame{}, err
	}
	for {
		line, err := b.in.next()
		if err != nil {
			last := b.open
			b.open = nil
			if last == nil || !errors.Is(err, io.EOF) && last.isShort() {
				return Frame{}, err
			}
			b.pending = err
			return b.finish(last)
		}
		done := b.take(spaces.Replace(line))
		if b.before = line; done != nil {
			return b.finish(done)
		}
	}
}

// take returns the block that line ends, if any.
func (b *blocks) take(line string) (done *block) {
	if m := b.header.FindStringSubmatch(line); m != nil {
		next := &block{line: b.in.number, stamp: m[1]}
		var err error
		if b.format == GetKISS {
			next.stamp, next.want = stripLine(b.before), unstated
		} else if next.want, err = strconv.Atoi(m[2]); err != nil || next.want > maxLine {
			next.err = kiss.ErrTooLong
		}
		done, b.open = b.open, next
		if b.format == Dump && done != nil && done.rows == 0 && done.stamp == next.stamp && done.want == next.want {
			return nil // The UTC line is often doubled.
		}
		return done
	}
	m := b.row.FindStringSubmatch(line)
	if m == nil {
		return nil
	}
	offset, _ := strconv.ParseInt(m[1], b.base, 32) // One that is too large fits no row.
	if b.open == nil || int(offset) == b.first && b.open.rows > 0 {
		done, b.open = b.open, &block{line: b.in.number, err: errNoHeader}
	}
	if hex := stripLine(m[2]); hex != "" || b.format != GetKISS { // It ends a full row with an empty one.
		b.open.addRow(int(offset)-b.first, hex, b.in.number)
	}
	return done
}

func (b *blocks) finish(done *block) (Frame, error) {
	frame := Frame{Frame: kiss.Frame{Data: done.data}}
	err := done.err
	switch {
	case err != nil:
	case b.format == GetKISS:
		frame, err = done.timedFrame()
	case len(done.data) != done.want:
		err = wrongLength(len(done.data), done.want)
	case done.want == 0:
		err = kiss.ErrEmpty
	case b.format == Dump:
		frame, err = done.timedFrame()
	case done.want > kiss.MaxFrame:
		err = kiss.ErrTooLong
	}
	return atLine(done.line, frame, err)
}

func wrongLength(got, want int) error {
	return fmt.Errorf("the frame has %d bytes, not the %d stated; restore it from the original", got, want)
}

// timedFrame is for a block that has KISS in its rows, and a time in UTC.
func (b *block) timedFrame() (frame Frame, err error) {
	if frame.Frame, err = unwrap(b.data); err != nil {
		return frame, err
	}
	err = frame.setTime(b.stamp, unsettled, true)
	return frame, err
}
