package capture

import (
	"errors"
	"regexp"
	"slices"
	"strings"
)

var (
	errQuote   = errors.New("a quote is not closed; put each row on one line")
	errColumns = errors.New("the row's columns do not match those of the other rows; " +
		"mend it from the original, or delete it")

	// resavedID is an observation id as spreadsheets and Python write it.
	resavedID = regexp.MustCompile(`^(None|\d{1,9}\.0+|\d(\.\d+)?E\+0?\d)$`)
)

type table struct {
	builder
	separator string
	header    []string // as key returns them; nil if there is none
	columns   [fieldCount]int
	width     int
	format    Format
	local     bool // Its times are known to be local.
	spill     spill
	started   bool
}

// split works on one line, unlike encoding/csv, so that a stray quote cannot
// swallow the rows after it.
func split(line, separator string) (cells []string, closed bool) {
	for more := true; more; {
		var quoted, cell string
		if rest, ok := strings.CutPrefix(strings.TrimPrefix(strings.TrimLeft(line, " "), "="), `"`); ok {
			end := 0
			for {
				i := strings.IndexByte(rest[end:], '"')
				if i < 0 {
					return cells, false
				}
				if end += i + 1; !strings.HasPrefix(rest[end:], `"`) {
					break
				}
				end++
			}
			quoted, line = strings.ReplaceAll(rest[:end-1], `""`, `"`), rest[end:]
		}
		cell, line, more = strings.Cut(line, separator)
		// An apostrophe keeps a spreadsheet from reading a formula or a number.
		cells = append(cells, strings.TrimPrefix(strings.TrimSpace(quoted+cell), "'"))
	}
	return cells, true
}

// cells also reads a row that a spreadsheet took for one cell, and so quoted
// or padded with its own separator.
func (t *table) cells(line string) ([]string, bool) {
	if t.separator == "|" {
		line = strings.TrimRight(line, ",;\t")
	}
	cells, closed := split(line, t.separator)
	if closed && len(cells) == 1 && strings.Contains(cells[0], t.separator) {
		return split(cells[0], t.separator)
	}
	return cells, closed
}

func (t *table) isHeader(cells []string) bool {
	column := t.columns[fieldFrame]
	return column < len(cells) && len(cells[column]) < 16 &&
		t.header != nil && key(cells[column]) == t.header[column] &&
		slices.Equal(keys(cells), t.header)
}

func keys(cells []string) []string {
	out := make([]string, len(cells))
	for i, cell := range cells {
		out[i] = key(cell)
	}
	return out
}

// fits notices a row that was cut short, or whose hex a separator has split.
func (t *table) fits(cells []string) bool {
	if t.format == SatNOGSExport && t.header == nil {
		return satnogsTail(cells, t.columns[fieldFrame])
	}
	if len(cells) < t.width {
		return len(cells) > slices.Max(t.columns[:]) && len(cells) > t.columns[fieldFrame]+1
	}
	return blank(cells[t.width:])
}

func blank(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" })
}

// satnogsTail reports whether nothing but an observation id and a station
// follows the frame. Exports joined over the years have rows with and without.
func satnogsTail(cells []string, frame int) bool {
	if len(cells) <= frame {
		return false
	}
	tail := cells[frame+1:]
	if blank(tail) {
		return true
	}
	id := len(tail[0]) <= 9 && strings.Trim(tail[0], "0123456789") == "" || resavedID.MatchString(tail[0])
	return id && blank(tail[min(2, len(tail)):]) || gridSuffix.MatchString(tail[0]) && blank(tail[1:])
}

func (t *table) parse(line string) (Frame, error) {
	if t.spill.takes(line) || isComment(line) {
		return Frame{}, errHeading
	}
	cells, closed := t.cells(line)
	if t.isHeader(cells) {
		t.started = true
		return Frame{}, errHeading
	}
	r := pick(cells, t.columns)
	frame, err := t.frame(&r, t.columns[fieldTime] >= 0 || t.columns[fieldDate] >= 0)
	switch {
	case t.format == SDRangel: // Its text cells may be in any shape, and the FCS guards the frame.
		if t.spill.start(t.data); r[fieldFrame] == "" {
			err = errColumns
		}
	case !closed:
		err = errQuote
	case !t.fits(cells):
		err = errColumns
	}
	if err != nil && !t.started && !hexRun.MatchString(line) && (len(cells) < 2 || timeParts(r.time()) == nil) {
		return Frame{}, errHeading
	}
	t.started = true
	return frame, err
}
