package elements

import (
	"fmt"
	"regexp"
	"strings"
)

var unitSuffix = regexp.MustCompile(`\s*\[[^\]]*\]$`)

// readKVN reads "KEYWORD = value [unit]" lines. A message starts with
// CCSDS_OMM_VERS, or with whichever keyword the file starts with.
func (r *results) readKVN(text string) {
	var (
		rec      *record
		firstKey string
		doubtful bool // whether the latest line would matter if it were cut
	)
	lines := contentLines(text)
	for _, current := range lines {
		key, value, isPair := strings.Cut(current.text, "=")
		key, value = keyword(key), strings.TrimSpace(value)
		if strings.HasPrefix(key, "COMMENT") {
			doubtful = false
			continue
		}
		doubtful = !isPair || isRequired(key) || !numberForm.MatchString(unitSuffix.ReplaceAllString(value, ""))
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
			value = unitSuffix.ReplaceAllString(value, "")
		}
		rec.put(key, value)
	}
	switch {
	case rec == nil:
		r.skip(fmt.Errorf("no KEYWORD = value line: %w", ErrTruncated))
	case rec.missing() != "":
		r.skip(rec.named(fmt.Errorf("has no %s: %w", rec.missing(), ErrTruncated)))
	case doubtful && endsMidLine(text):
		r.skip(rec.named(errNoLineEnd))
	default:
		r.add(rec.omm())
	}
}

var errNoLineEnd = fmt.Errorf("the last line has no line end; add one if the line is whole, or else %w", ErrTruncated)
