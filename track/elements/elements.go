// Package elements reads the files in which orbital elements are published.
package elements

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/textfile"
	"github.com/sidsd/sidsd/track/sgp4"
)

// Set is one satellite's elements at one epoch.
type Set struct {
	NORAD int    // catalogue number
	Name  string // printable; empty if the file gives none
	Alias int    // the number SatNOGS files it under, if that is not NORAD; else 0
	sgp4.Elements
}

// ErrTruncated is wrapped by the error for a file that stops too early.
var ErrTruncated = errors.New("the file is cut short; download or copy it again")

const maxNameLength = 80

var (
	htmlStart = regexp.MustCompile(`(?is)^(<\?xml[^>]*>\s*)?(<!--[^>]*-->\s*)*<(!doctype\s+html|html|head|body|title|meta|h1|pre|div|p|br|script)[\s/>]`)
	jsonStart = regexp.MustCompile(`^(\{|\[\s*([{\]"]|null|\d+\s*,|$))`) // A name line may start with "[" too.
	kvnStart  = regexp.MustCompile(`(?im)\ACCSDS_|^[ \t]*(CCSDS_OMM_VERS|OBJECT_NAME|EPOCH)[ \t]*=`)
)

// Parse reads every set in a file, in order. It tells the form from the
// content: two-line elements, with or without names and other text around them;
// orbit mean-elements messages (OMM) as JSON, CSV, XML or KVN; or the JSON of
// SatNOGS DB or AMSAT. sgp4.New accepts each set.
//
// A bad record does not spoil the file: it is left out, and an error in skipped
// names it. Text that holds no record at all gives one error; a blank file
// gives nothing.
//
// A file cut short gives the sets before the cut and an error that wraps
// ErrTruncated. In TLE, CSV and KVN, a cut after a record's last needed value
// can look like the end of a whole file, and then gives no error.
func Parse(data []byte) (sets []Set, skipped []error) {
	// Half a UTF-16 character at the end decodes as U+FFFD.
	text := strings.TrimSuffix(string(textfile.Decode(data)), "\ufffd")
	text = strings.ReplaceAll(text, "\u00a0", " ") // as copied from a web page
	content := strings.TrimSpace(text)
	var found results
	switch {
	case content == "":
		return nil, nil
	case htmlStart.MatchString(content):
		return nil, []error{errors.New("no element sets: this is an HTML page; use the address of the data itself, and check that the network needs no login")}
	case content[0] == '<':
		found.readXML(text)
	case jsonStart.MatchString(content):
		found.readJSON(content)
	case kvnStart.MatchString(content):
		found.readKVN(text)
	default:
		if header, ok := findCSVHeader(text); ok {
			found.readCSV(text, header)
		} else {
			found.readTLE(text)
		}
	}
	if len(found.sets) == 0 && len(found.skipped) == 0 {
		found.skip(fmt.Errorf("no element sets in the text that begins %q; check the address and the catalogue number, or give a TLE or OMM file",
			escape.Printable(content, 40)))
	}
	return found.sets, found.skipped
}

// results collects what the reader of each form finds.
type results struct {
	sets    []Set
	skipped []error
}

func (r *results) skip(err error) { r.skipped = append(r.skipped, err) }

func (r *results) add(set Set, err error) {
	if err != nil {
		r.skip(err)
		return
	}
	r.sets = append(r.sets, set)
}

// endsMidLine reports whether the last line with content has no line end, so
// that its last value may have lost digits.
func endsMidLine(text string) bool {
	return !strings.HasSuffix(strings.TrimRight(text, " \t"), "\n")
}
