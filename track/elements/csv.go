package elements

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// csvHeader is the row that names the columns. Titles may stand above it.
type csvHeader struct {
	lineNumber int
	separator  rune
	keys       []string
	below      string // the rest of the file
}

func findCSVHeader(text string) (csvHeader, bool) {
	const maxTitleLines = 20
	var rows rowReader
	titles := 0
	for current := range contentLines(text) {
		if titles++; titles > maxTitleLines {
			break
		}
		row, rest := cutLine(text, current.number)
		for _, separator := range ",;\t|" {
			keys, _ := rows.split(row, separator)
			known := 0
			for i := range keys {
				keys[i] = keyword(keys[i])
				if isRequired(keys[i]) || keys[i] == "OBJECT_NAME" || keys[i] == "OBJECT_ID" {
					known++
				}
			}
			if known >= 2 {
				return csvHeader{current.number, separator, keys, rest}, true
			}
		}
	}
	return csvHeader{}, false
}

// cutLine returns a line as it stands in text, where a tab at either end marks an
// empty cell, and all that follows it.
func cutLine(text string, number int) (raw, rest string) {
	rest = text
	for range number {
		raw, rest, _ = strings.Cut(rest, "\n")
	}
	return raw, rest
}

// A rowReader saves encoding/csv from making a buffer for each row.
type rowReader struct{ buffer bufio.Reader }

// split reads one line alone, so that a stray quote cannot swallow the next.
func (r *rowReader) split(row string, separator rune) ([]string, error) {
	if strings.Count(row, string(separator)) > maxColumns {
		return nil, fmt.Errorf("has more than %d columns; %s", maxColumns, notElements)
	}
	r.buffer.Reset(strings.NewReader(row))
	reader := csv.NewReader(&r.buffer)
	reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = separator, true, separator != '\t'
	return reader.Read()
}

func (r *results) readCSV(text string, header csvHeader) {
	var rows rowReader
	body, padding := strings.TrimRight(header.below, " \n"), " \t\""+string(header.separator)
	absent := slices.IndexFunc(requiredKeys, func(key string) bool { return !slices.Contains(header.keys, key) })
	hasRows := false
	for number, more := header.lineNumber+1, true; more && !r.full(); number++ {
		var row string
		if row, body, more = strings.Cut(body, "\n"); strings.Trim(row, padding) == "" || isRemark(row) {
			continue
		}
		cells, err := rows.split(row, header.separator)
		if slices.EqualFunc(cells, header.keys, func(cell, key string) bool { return keyword(cell) == key }) {
			continue
		}
		if hasRows = true; absent >= 0 {
			r.skip(fmt.Errorf("line %d: the header has no column %s; %s",
				header.lineNumber, requiredKeys[absent], useOriginal))
			return
		}
		rec := newRecord("line", number)
		for column, cell := range cells[:min(len(cells), len(header.keys))] {
			rec.put(header.keys[column], cell)
		}
		last, lastKey := !more, header.keys[len(header.keys)-1]
		switch {
		case err != nil:
			rec.fail(err)
		case last && len(cells) < len(header.keys) && (len(cells) > 1 || endsMidLine(text)):
			rec.fail(fmt.Errorf("has %d of %d columns: %w", len(cells), len(header.keys), ErrTruncated))
		case len(cells) < len(header.keys) || strings.TrimSpace(strings.Join(cells[len(header.keys):], "")) != "":
			rec.fail(fmt.Errorf("has %d columns where the header has %d; %s",
				len(cells), len(header.keys), useOriginal))
		case last && endsMidLine(text) && mayBeCut(lastKey, cells[len(header.keys)-1]):
			rec.fail(errNoLineEnd)
		}
		rec.undoSpreadsheet()
		r.add(rec.omm())
	}
	if !hasRows {
		r.skip(fmt.Errorf("line %d: no rows follow the header: %w", header.lineNumber, ErrTruncated))
	}
}

// mayBeCut reports whether a file's last cell, with no line end after it, is
// one that cannot be trusted or one that is plainly incomplete.
func mayBeCut(key, value string) bool {
	return isRequired(key) || strings.HasSuffix(key, "_NAME") ||
		strings.HasSuffix(key, "DOT") && !numberForm.MatchString(strings.Replace(strings.TrimSpace(value), ",", ".", 1))
}

// What spreadsheets write, and publishers do not.
var (
	roundedEpoch  = regexp.MustCompile(` \d+:\d\d(:\d\d([.,]\d\d?)?)?$`)
	roundedDrag   = regexp.MustCompile(`^-?\d\.\d\dE-\d\d$`)
	grouped       = regexp.MustCompile(`^-?[1-9]\d{0,2}(\.\d{3})+$`)
	roundedMotion = regexp.MustCompile(`^\d*(\.\d{0,2})?$`)
	shortDecimals = regexp.MustCompile(`^\d*(\.\d{0,4})?$`)
)

// undoSpreadsheet reads decimal commas, and refuses values that have lost digits.
func (r *record) undoSpreadsheet() {
	numbers := requiredKeys[2:]
	commas := slices.ContainsFunc(numbers, func(key string) bool { return strings.Contains(r.values[key], ",") })
	for _, key := range numbers {
		if commas && grouped.MatchString(r.values[key]) {
			r.refuse(key, "has a point in a row with commas in its numbers, "+
				"so either may group thousands; "+useOriginal)
		}
		r.values[key] = strings.Replace(r.values[key], ",", ".", 1)
	}
	const rounded = "looks rounded by a spreadsheet; " + useOriginal
	switch {
	case r.missing() != "":
	case roundedEpoch.MatchString(r.values["EPOCH"]):
		r.refuse("EPOCH", rounded)
	case roundedDrag.MatchString(r.values["BSTAR"]):
		r.refuse("BSTAR", rounded)
	case roundedMotion.MatchString(r.values["MEAN_MOTION"]),
		shortDecimals.MatchString(r.values["MEAN_MOTION"]) && shortDecimals.MatchString(r.values["ECCENTRICITY"]):
		// Published with 8 and 7 decimals: one may end in zeros by chance, hardly both.
		r.refuse("MEAN_MOTION", rounded)
	}
}
