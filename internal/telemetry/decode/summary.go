package decode

import (
	"fmt"
	"strings"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/telemetry/foresail"
)

// A Summary is what one reading of a Job found.
type Summary struct {
	Frames, Unknown, Failed int      // the last two are among the first
	WODFiles, Samples       int      // samples of files, not of frames
	Notes                   []string // worth knowing
	Problems                []string // inputs that could not be read to their end

	files foresail.Files
}

func (s *Summary) count(entry *Entry) {
	s.Frames++
	if entry.Err != nil {
		s.Failed++
	} else if entry.unknown() {
		s.Unknown++
	}
}

func (s *Summary) fail(name string, err error) {
	if err != nil {
		s.Problems = append(s.Problems, fmt.Sprintf("%s: %v", name, err))
	}
}

// String gives the counts in one line.
func (s *Summary) String() string {
	var parts []string
	if s.Frames > 0 || s.WODFiles == 0 {
		parts = append(parts, fmt.Sprintf("%s: %d decoded, %d of unknown kind, %d with errors",
			display.Count(s.Frames, "frame"), s.Frames-s.Unknown-s.Failed, s.Unknown, s.Failed))
	}
	if s.WODFiles > 0 {
		parts = append(parts, display.Count(s.Samples, "sample")+" in "+display.Count(s.WODFiles, "whole-orbit file"))
	}
	return strings.Join(parts, "; ") + "."
}
