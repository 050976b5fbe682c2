package wod

import (
	"encoding/csv"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/textfile"
)

const headerRow = "satellite,channel,name,unit,a,b,c"

var headings = strings.Split(headerRow, ",")

// A row is one line of a coefficient file, by its columns' headings.
type row struct {
	line  int
	cells map[string]string
}

func (r row) errorf(heading, format string, args ...any) error {
	return fmt.Errorf("line %d: %s %s %s", r.line, heading, quote(r.cells[heading]), fmt.Sprintf(format, args...))
}

func quote(cell string) string { return `"` + escape.Printable(cell, 60) + `"` }

// readTable skips comments, empty rows, pasted Markdown fences, and a title above the header row.
func readTable(data []byte) (rows []row, err error) {
	var header []string
	var separator rune
	number := 0
	for line := range strings.SplitSeq(string(textfile.Decode(data)), "\n") {
		number++
		// A spreadsheet quotes a comment that has a separator in it.
		if start := strings.TrimLeft(line, " \t\u00a0\",;"); start == "" ||
			start[0] == '#' || strings.HasPrefix(start, "```") {
			continue
		}
		if header == nil {
			if header, separator, err = readHeadings(line); err != nil {
				return nil, fmt.Errorf("line %d: %w; write %s", number, err, headerRow)
			}
			continue
		}
		cells, err := split(line, separator)
		switch {
		case err != nil:
			return nil, fmt.Errorf("line %d: %s has a stray quotation mark or a line break in a cell; remove it",
				number, quote(line))
		case strings.Join(cells, "") == "":
			continue
		// Among commas, only the number of cells gives a decimal comma away.
		case separator == ',' && len(cells) != len(header),
			len(cells) > len(header) && strings.Join(cells[len(header):], "") != "":
			return nil, fmt.Errorf("line %d: %s has %d cells, and the header row %d; give every column a cell, "+
				"even if empty, and write decimals with a point", number, quote(line), len(cells), len(header))
		}
		r := row{number, map[string]string{}}
		for i, cell := range cells[:min(len(cells), len(header))] {
			if !slices.Contains(headings, header[i]) {
				continue
			}
			if r.cells[header[i]] = legacySigns(cell); !utf8.ValidString(r.cells[header[i]]) {
				return nil, r.errorf(header[i], `is in an unknown code page; save the file as "CSV UTF-8"`)
			}
		}
		rows = append(rows, r)
	}
	if header == nil {
		return nil, errors.New("there is no header row; begin the file with " + headerRow)
	}
	return rows, nil
}

// readHeadings returns nil if the line is not the header row.
func readHeadings(line string) ([]string, rune, error) {
	for _, separator := range ",;\t" {
		cells, _ := split(line, separator) // a title may have any quotation marks
		for i := range cells {
			cells[i] = strings.ToLower(cells[i])
		}
		if len(cells) < 2 || !slices.Contains(cells, "satellite") && !slices.Contains(cells, "channel") {
			continue
		}
		// Every column is required, or a misspelt c would silently be zero.
		for _, heading := range headings {
			first := slices.Index(cells, heading)
			if first < 0 {
				return nil, 0, fmt.Errorf("the header row %s has no column %q", quote(line), heading)
			}
			if slices.Contains(cells[first+1:], heading) {
				return nil, 0, fmt.Errorf("the header row has the column %q twice", heading)
			}
		}
		return cells, separator, nil
	}
	return nil, 0, nil
}

func split(line string, separator rune) ([]string, error) {
	reader := csv.NewReader(strings.NewReader(strings.Trim(line, " ")))
	reader.Comma, reader.TrimLeadingSpace = separator, separator != '\t'
	cells, err := reader.Read()
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
	}
	return cells, err
}

// legacySigns reads ° and µ, which Windows's European code pages agree on.
func legacySigns(cell string) string {
	if utf8.ValidString(cell) {
		return cell
	}
	return strings.NewReplacer("\xb0", "°", "\xb5", "µ").Replace(cell)
}
