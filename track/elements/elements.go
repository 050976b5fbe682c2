// Package elements reads the files in which orbital elements are published.
package elements

import (
	"fmt"
	"strings"

	"github.com/sidsd/sidsd/internal/textfile"
	"github.com/sidsd/sidsd/track/sgp4"
)

// Set is one satellite's elements at one epoch.
type Set struct {
	NORAD int    // catalogue number
	Name  string // printable; empty if the file gives none
	sgp4.Elements
}

const maxNameLength = 80

// Parse reads every set in a file of two-line elements, in order, with or
// without name lines and other text around them. sgp4.New accepts each set.
//
// A bad record does not spoil the file: it is left out, and an error in skipped
// names its line. Text that holds no record at all gives one error; a blank
// file gives nothing.
func Parse(data []byte) (sets []Set, skipped []error) {
	text := string(textfile.Decode(data))
	if strings.TrimSpace(text) == "" {
		return nil, nil
	}
	sets, skipped = parseTLEFile(text)
	if len(sets) == 0 && len(skipped) == 0 {
		skipped = append(skipped, fmt.Errorf(`no element sets in the text that begins %q; a TLE is two lines that start with "1 " and "2 "`,
			textfile.Printable(text, 40)))
	}
	return sets, skipped
}
