package elements

import (
	"fmt"
	"strings"
)

// withoutUnit drops the "[rev/day]" that may follow a number.
func withoutUnit(value string) string {
	if i := strings.LastIndexByte(value, '['); i >= 0 && strings.HasSuffix(value, "]") {
		return strings.TrimSpace(value[:i])
	}
	return value
}

// readKVN reads "KEYWORD = value [unit]" lines. A message starts with
// CCSDS_OMM_VERS, or with whichever keyword the file starts with.
func (r *results) readKVN(text string) {
	var (
		rec      *record
		firstKey string
		doubtful bool // whether the latest line would matter if it were cut
	)
	for current := range contentLines(text) {
		if r.full() {
			return
		}
		key, value, isPair := strings.Cut(current.text, "=")
		key, value = keyword(key), strings.TrimSpace(value)
		if strings.HasPrefix(key, "COMMENT") {
			doubtful = false
			continue
		}
		doubtful = !isPair || isRequired(key) || !numberForm.MatchString(head(withoutUnit(value), maxValue))
		if !isPair {
			continue
		}
		if rec == nil {
			firstKey, rec = key, newRecord("line", current.number)
		} else if key == firstKey || key == "CCSDS_OMM_VERS" {
			r.add(rec.omm())
			rec = newRecord("line", current.number)
		}
		if isRequired(key) { // Names end in brackets too.
			value = withoutUnit(value)
		}
		rec.put(key, value)
	}
	switch {
	case rec == nil:
		r.skip(fmt.Errorf("no KEYWORD = value line: %w", ErrTruncated))
	// BSTAR is the last that is needed, so a message that has it was not cut before another.
	case rec.missing() != "" && rec.values["BSTAR"] == "":
		r.skip(rec.named(fmt.Errorf("has no %s: %w", rec.missing(), ErrTruncated)))
	case doubtful && endsMidLine(text):
		r.skip(rec.named(errNoLineEnd))
	default:
		r.add(rec.omm())
	}
}

var errNoLineEnd = fmt.Errorf("the last line has no line end; add one if the line is whole, or else %w", ErrTruncated)
