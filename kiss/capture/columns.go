package capture

import (
	"errors"
	"regexp"
	"slices"
)

// maxColumns bounds the search for columns that no header names.
const maxColumns = 64

var (
	separators = []string{"|", "\t", ";", ","}

	clockShape = regexp.MustCompile(`^\d\d?:\d\d`)
	localName  = regexp.MustCompile(`local|^time(stamp)?(ces?t|ees?t|jst|bst|ist|[ecmp][sd]t|utc\d+)$`)
)

// findTable tries each separator and keeps the one that explains most rows.
// Excel's sep= line is then just a title.
func findTable(sample []string) *table {
	var best *table
	var body [][]string
	for _, separator := range separators {
		t := &table{separator: separator, format: Table}
		found := t.survey(sample)
		if len(found) > 0 && isSDRangelHeader(t.header) {
			t.format, t.local, t.order = SDRangel, true, dateOrder(t.times(found))
			return t
		}
		if len(found) > len(body) {
			best, body = t, found
		}
	}
	if best != nil {
		best.recognise(body)
	}
	return best
}

func (t *table) times(body [][]string) []string {
	times := make([]string, len(body))
	for i, cells := range body {
		r := pick(cells, t.columns)
		times[i] = r.time()
	}
	return times
}

func count[T any](items []T, test func(T) bool) (n int) {
	for _, item := range items {
		if test(item) {
			n++
		}
	}
	return n
}

// survey sets the columns, and returns the rows that bear them out.
func (t *table) survey(sample []string) [][]string {
	var body [][]string
	t.columns = locate(nil)
	for i, line := range sample {
		cells, _ := t.cells(line)
		if len(cells) < 2 {
			continue
		}
		if t.header == nil && i < 20 && !slices.ContainsFunc(cells, hexRun.MatchString) {
			if columns := locate(keys(cells)); slices.Max(columns[:]) >= 0 {
				t.header, t.columns, body = keys(cells), columns, nil
				continue
			}
		}
		if t.header == nil && i < 20 {
			if t.header = lostHeader(cells); t.header != nil {
				t.columns = locate(t.header)
			}
		}
		body = append(body, cells)
	}
	named := t.columns[fieldFrame] >= 0
	t.guessColumns(body)
	frame := t.columns[fieldFrame]
	if frame < 0 || t.header != nil && frame >= len(t.header) ||
		!named && t.columns[fieldTime] < 0 && t.columns[fieldDate] < 0 {
		return nil
	}
	total, sure := len(body), isSDRangelHeader(t.header)
	body = slices.DeleteFunc(body, func(cells []string) bool {
		if frame >= len(cells) {
			return true
		}
		_, err := appendHex(nil, cells[frame])
		sure = sure || err == nil && surelyHex(cells[frame])
		return err != nil && !errors.Is(err, errMangled)
	})
	// Any table of numbers may have a column named data or frame, and here and
	// there an even count of digits in it.
	if !sure && (!named || t.header[frame] == "data" || len(body) < total) || !named && 4*len(body) < total {
		return nil
	}
	if t.width = len(t.header); t.header == nil {
		widths := map[int]int{}
		for _, cells := range body {
			if widths[len(cells)]++; widths[len(cells)] > widths[t.width] {
				t.width = len(cells)
			}
		}
	}
	return body
}

// guessColumns finds by their content the columns that the header did not name.
func (t *table) guessColumns(body [][]string) {
	guess := func(f field, score func(cell string) int) {
		if t.columns[f] >= 0 {
			return
		}
		var scores [maxColumns]int
		for _, cells := range body {
			for i, cell := range cells[:min(len(cells), maxColumns)] {
				if !slices.Contains(t.columns[:], i) {
					scores[i] += score(cell)
				}
			}
		}
		if top := slices.Max(scores[:]); top > 0 {
			t.columns[f] = slices.Index(scores[:], top)
		}
	}
	matches := func(test func(string) bool) func(string) int {
		return func(cell string) int {
			if len(cell) <= 64 && test(cell) {
				return 1
			}
			return 0
		}
	}
	if t.columns[fieldDate] < 0 {
		guess(fieldTime, matches(func(cell string) bool { return timeParts(cell) != nil }))
	}
	if t.columns[fieldTime] < 0 {
		guess(fieldTime, matches(clockShape.MatchString))
		guess(fieldDate, matches(func(cell string) bool { return timeParts(cell+" 00:00") != nil }))
	}
	guess(fieldLength, matches(lengthCell.MatchString))
	if !slices.Contains(t.header, "source") { // A TNC's name may look like CALL-grid.
		guess(fieldStation, matches(gridSuffix.MatchString))
	}
	guess(fieldFrame, func(cell string) int {
		if _, err := appendHex(nil, cell); err != nil || !surelyHex(cell) {
			return 0
		}
		return len(cell)
	})
}

// whyNoTable names what a text with a header lacks to be a table of frames, or returns nil.
func whyNoTable(sample []string) error {
	for _, separator := range separators {
		t := &table{separator: separator}
		if t.survey(sample); t.header == nil && slices.Contains(names[fieldTime], key(sample[0])) {
			t.header = keys(sample[:1])
		}
		switch {
		case t.header == nil:
		case locate(t.header)[fieldFrame] < 0:
			return notCapture("this table has no column of frames", `add one named "frame", with each frame in hex`)
		case len(sample) == 1:
			return notCapture("this table has a header and no rows", "check that the program that wrote it had frames")
		default:
			return notCapture("this table's column of frames holds no hex", "write each frame like 888860AAAE8A")
		}
	}
	return nil
}
