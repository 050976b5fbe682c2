package station

import (
	"slices"
	"sync"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/track"
)

// goodPass is a peak at which a modest antenna hears a satellite that is sending.
const goodPass track.Degrees = 10

// silence counts the passes in which a connected source heard nothing. A TNC
// that has left KISS mode, or a Direwolf with no room for another client, looks
// connected for ever.
type silence struct {
	mu       sync.Mutex
	bySource map[string]silentRun
}

// A silentRun lasts while the source's count of frames stays the same.
type silentRun struct {
	frames int64
	passes int
	last   time.Time // when one was last counted
}

// passes returns the count for a source that has heard so many frames by now.
func (s *silence) passes(source string, frames int64) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	if run := s.bySource[source]; run.frames == frames {
		return run.passes
	}
	return 0
}

// notePass counts a pass that has just ended for each source that could have heard it.
func (s *Station) notePass(satellite *config.Satellite, length time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for name, source := range s.sources {
		now := source.now()
		audible := (satellite.Match.Source == "" || satellite.Match.Source == name) &&
			(len(satellite.Downlinks) == 0 || slices.ContainsFunc(satellite.Downlinks, source.settings.Band.Holds))
		if audible && now.connected && time.Since(now.lastFrame) >= length {
			s.silence.count(name, now.frames, satellite.Discovered)
		}
	}
}

func (s *silence) count(source string, frames int64, discovered bool) {
	// Dozens of discovered satellites pass in an hour, and most are silent most of the time.
	const apart = 6 * time.Hour
	run := silentRun{frames, s.passes(source, frames) + 1, time.Now()}
	s.mu.Lock()
	defer s.mu.Unlock()
	if discovered && run.passes > 1 && time.Since(s.bySource[source].last) < apart {
		return
	}
	if s.bySource == nil {
		s.bySource = map[string]silentRun{}
	}
	s.bySource[source] = run
}
