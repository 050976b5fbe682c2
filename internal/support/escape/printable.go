// Package escape keeps text from the air, a server or a user mere text: on a
// terminal, in JSON, in a spreadsheet and in a shell.
package escape

import (
	"strings"
	"unicode"
)

// Printable makes one line of at most limit characters out of text that came
// from the air, a server or a file. Runs of white space become one space, and
// whatever could move a terminal's cursor or reorder its text becomes "?".
func Printable(text string, limit int) string {
	var line strings.Builder
	count := 0
	for _, r := range strings.Join(strings.Fields(text), " ") {
		if count++; count > limit {
			return line.String() + "..."
		}
		if !unicode.IsPrint(r) || r == unicode.ReplacementChar {
			r = '?'
		}
		line.WriteRune(r)
	}
	return line.String()
}

// Cell makes untrusted text safe in a CSV file: one printable line, which a
// spreadsheet will not take for a formula.
func Cell(text string) string {
	if text = Printable(text, len(text)); strings.IndexAny(text, "=+-@") == 0 {
		return "'" + text
	}
	return text
}
