package config

import (
	"errors"
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/sidsd/sidsd/internal/support/escape"
)

// ErrNotFound is wrapped by Load's error when there is no config file.
var ErrNotFound = errors.New("no config file")

// Error is everything that is wrong with a config.
type Error struct {
	Path     string   // Empty if a search found no file.
	Problems []string // Each of the form "key: cause; fix".
	cause    error
}

// Error gives one line for each problem.
func (e *Error) Error() string {
	prefix := ""
	if e.Path != "" {
		prefix = escape.Printable(e.Path, maxLine) + ": "
	}
	return prefix + strings.Join(e.Problems, "\n"+prefix)
}

// Unwrap returns the reason that the file could not be read, if any.
func (e *Error) Unwrap() error { return e.cause }

const maxLine, maxProblems = 600, 25

func (e *Error) add(format string, args ...any) {
	switch {
	case len(e.Problems) < maxProblems:
		e.Problems = append(e.Problems, escape.Printable(fmt.Sprintf(format, args...), maxLine))
	case !e.full():
		e.Problems = append(e.Problems,
			"has more mistakes than these; check that it is sidsd's config, and mend these first")
	}
}

// full reports whether further problems would go unshown.
func (e *Error) full() bool { return len(e.Problems) > maxProblems }

func failure(path string, cause error, format string, args ...any) *Error {
	e := &Error{Path: path, cause: cause}
	e.add(format, args...)
	return e
}

// quote shows what was typed. A URL can land under any key by a slip, so its
// password and query are withheld here and not just under "url".
func quote(text string) string {
	if i := strings.IndexByte(text, '?'); i >= 0 {
		text = text[:i] + "?..."
		if strings.Contains(text, "://") {
			text = "(a URL)"
		}
	}
	if i := strings.LastIndexByte(text, '@'); i >= 0 {
		text = "..." + text[i:]
	}
	return `"` + escape.Printable(text, 60) + `"`
}

// nearest returns the candidate that is the fewest edits away from word, and how many.
func nearest(word string, candidates []string) (best string, least int) {
	word = strings.ToLower(escape.Printable(word, 60))
	for i, candidate := range candidates {
		lower := strings.ToLower(candidate)
		distance := levenshtein.ComputeDistance(word, lower)
		// People shorten and lengthen keys too: "lat", "norad_id".
		if len(word) >= 3 && (strings.HasPrefix(lower, word) || strings.HasPrefix(word, lower)) {
			distance = min(distance, 1)
		}
		if i == 0 || distance < least {
			best, least = candidate, distance
		}
	}
	return best, least
}
