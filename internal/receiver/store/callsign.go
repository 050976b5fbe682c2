package store

import (
	"unicode"
	"unicode/utf8"
)

// foldCase gives the name under which a station is counted, found and checked for
// repeats. It is part of the schema. Unlike strings.ToUpper it keeps bytes that
// are not UTF-8, so names that differ in them stay apart.
func foldCase(station string) string {
	folded := make([]byte, 0, len(station))
	for station != "" {
		r, size := utf8.DecodeRuneInString(station)
		if upper := unicode.ToUpper(r); upper != r {
			folded = utf8.AppendRune(folded, upper)
		} else {
			folded = append(folded, station[:size]...)
		}
		station = station[size:]
	}
	return string(folded)
}
