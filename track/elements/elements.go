// Package elements reads the files in which orbital elements are published.
package elements

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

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
//
// Reading stops, with a last error that says so, after 100,000 sets or 20,000 bad
// records, and at a line, a JSON record or an XML tag of over 64 KiB.
func Parse(data []byte) (sets []Set, skipped []error) {
	text := decode(data)
	content := withoutRemarks(text)
	start := head(content, maxPiece)
	var found results
	switch {
	case strings.TrimSpace(text) == "":
		return nil, nil
	case htmlStart.MatchString(start):
		return nil, []error{
			errors.New("no element sets: this is an HTML page; " +
				"use the address of the data itself, and check that the network needs no login"),
		}
	case strings.HasPrefix(content, "<"):
		found.readXML(content)
	case jsonStart.MatchString(start):
		found.readJSON(content)
	default:
		if err := checkLines(text); err != nil {
			return nil, []error{err}
		}
		if kvnStart.MatchString(start) {
			found.readKVN(text)
		} else if header, ok := findCSVHeader(text); ok {
			found.readCSV(text, header)
		} else {
			found.readTLE(text)
		}
	}
	if err := found.explainStop(); err != nil {
		found.skip(err)
	}
	if len(found.sets) == 0 && len(found.skipped) == 0 {
		found.skip(fmt.Errorf("no element sets in the text that begins %q; "+
			"check the address and the catalogue number, or give a TLE or OMM file",
			excerpt(strings.TrimSpace(text), 40)))
	}
	return found.sets, found.skipped
}

// isRemark reports whether a line is a comment, or a Markdown fence that was copied along.
func isRemark(line string) bool {
	return strings.HasPrefix(line, "#") || strings.HasPrefix(line, "//") || strings.HasPrefix(line, "```")
}

// withoutRemarks trims those above and a fence below, which would hide the form.
func withoutRemarks(text string) string {
	for text = strings.TrimSpace(text); isRemark(text); text = strings.TrimSpace(text) {
		_, text, _ = strings.Cut(text, "\n")
	}
	return strings.TrimSpace(strings.TrimSuffix(text, "\n```"))
}

// decode makes one copy of a file, where textfile.Decode and a conversion would make several.
func decode(data []byte) string {
	var text strings.Builder
	text.Grow(len(data))
	_, _ = io.Copy(&text, textfile.NewReader(bytes.NewReader(data))) // Neither end can fail.
	// Half a UTF-16 character at the end decodes as U+FFFD. Web pages have no-break spaces.
	return strings.ReplaceAll(strings.TrimSuffix(text.String(), "\ufffd"), "\u00a0", " ")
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
