package capture

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/ax25"
)

// Terminals, reports and e-mail break a frame's hex into rows of one width. Such text
// does not say where a frame ends, and each of its rows would pass for one.

var (
	errWrapped = errors.New("its hex is broken into rows of one width, so a line is not a whole frame; " +
		`join each frame's rows, or if every line is a frame, give the file the first line "frame"`)
	errWrappedTable = errors.New("its rows are broken over several lines, as by e-mail, which cuts the frames short; " +
		"use the original file, or join each row's lines")

	bareHex = regexp.MustCompile(`^[[:xdigit:] ]+$`)

	// usualWidths are those, in bytes, of dump programs and of a line of 60 to 80 digits.
	usualWidths = []int{8, 10, 12, 16, 20, 24, 30, 32, 36, 38, 40}
)

const (
	narrowestRow = 4
	narrowRow    = 32 // Up to this, a row is likelier than a frame.
	widestRow    = 128
	spacedByte   = 3 // A line that is broken at a space may be this much shorter than the rest.
)

// A hexRow is a line that holds nothing but hex.
type hexRow struct {
	data  []byte
	apart bool // A blank line or other text comes before it.
}

func hexRowsOf(text []byte) (rows []hexRow) {
	apart := true
	for line := range strings.Lines(string(text)) {
		data, err := appendHex(nil, stripLine(clean(line)))
		if err == nil && len(rows) < maxSample {
			rows = append(rows, hexRow{data, apart})
		}
		apart = err != nil
	}
	return rows
}

// isPacket is stricter than ax25.Parse, which would take a row of plain text for callsigns.
func isPacket(data []byte) bool {
	_, err := ax25.Parse(data)
	unshifted := func(b byte) bool { return b&1 != 0 || b < ' '<<1 }
	return err == nil && !slices.ContainsFunc(data[:6], unshifted) && !slices.ContainsFunc(data[7:13], unshifted)
}

// isWrapped reports whether frames run over several rows. A frame starts with an
// AX.25 header, or like the first one. In wrapped text, a start that fills its row
// is followed by a row that is no start.
func isWrapped(rows []hexRow) bool {
	width := 0
	for _, row := range rows {
		width = max(width, len(row.data))
	}
	if width < narrowestRow || width > widestRow {
		return false
	}
	lead := rows[0].data[:min(len(rows[0].data), 2)]
	isStart := func(row hexRow) bool { return bytes.HasPrefix(row.data, lead) || isPacket(row.data) }
	if bytes.Count(lead, lead[:1]) == len(lead) { // Padding looks like that too.
		isStart = func(row hexRow) bool { return &row.data[0] == &lead[0] || isPacket(row.data) }
	}
	var full, fullStarts, continued, ends, strays, paragraphs int
	for i, row := range rows {
		isFull, afterFull := len(row.data) == width, i > 0 && len(rows[i-1].data) == width
		if isFull {
			full++
		}
		switch {
		case isStart(row) && isFull:
			fullStarts++
		case isStart(row), isFull:
		case afterFull:
			ends++
		default:
			strays++
		}
		if afterFull && isStart(rows[i-1]) && !isStart(row) {
			continued++
		}
		if afterFull && rows[i-1].apart && !row.apart {
			paragraphs++
		}
	}
	regular := full > 1 || slices.Contains(usualWidths, width)
	// The first frames may be short ones, so that no start is seen to fill a row.
	startsGoOn := 2*continued > fullStarts || fullStarts == 0 && 2*full >= len(rows)
	return regular && startsGoOn && (width <= narrowRow || ends > strays || paragraphs > 1)
}

// isFolded reports whether lines were broken at a column, even inside a byte. Few
// of them are then whole bytes, and those would pass for frames.
func isFolded(sample []string) bool {
	longest, broken, brokenAtEdge := longestOf(sample), 0, false
	for _, line := range sample {
		if _, err := appendHex(nil, line); err != nil && bareHex.MatchString(line) {
			broken, brokenAtEdge = broken+1, brokenAtEdge || len(line) >= longest-spacedByte
		}
	}
	return brokenAtEdge && broken > 1 && 4*broken >= len(sample)
}

func longestOf(lines []string) (longest int) {
	for _, line := range lines {
		longest = max(longest, len(line))
	}
	return longest
}

// isWrapped reports whether a row of the greatest length goes on in a line of bare hex.
func (t *table) isWrapped(sample []string) bool {
	longest := longestOf(sample)
	for i, line := range sample[1:] {
		if !bareHex.MatchString(line) || len(sample[i]) < longest-spacedByte {
			continue
		}
		if cells, _ := t.cells(sample[i]); len(cells) > 1 && len(cells) == t.columns[fieldFrame]+1 {
			return true
		}
	}
	return false
}
