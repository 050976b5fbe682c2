package station

import (
	"slices"
	"sync"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/station/status"
	"github.com/sidsd/sidsd/internal/support/display"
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

// passes returns the count for a source as it is described now.
func (s *silence) passes(source *status.Source) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	if run := s.bySource[source.Name]; run.frames == source.Frames {
		return run.passes
	}
	return 0
}

// notePass counts a pass that has just ended for each source that could have heard it.
func (s *Station) notePass(satellite *config.Satellite, length time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for name, source := range s.sources {
		now := status.Source{Name: name}
		source.describe(&now, func(moment time.Time) display.Time { return display.Time{Time: moment} })
		audible := (satellite.Match.Source == "" || satellite.Match.Source == name) &&
			(len(satellite.Downlinks) == 0 || slices.ContainsFunc(satellite.Downlinks, source.settings.Band.Holds))
		heard := !now.LastFrame.IsZero() && time.Since(now.LastFrame.Time) < length
		if audible && now.Connected && !heard {
			s.silence.count(&now, satellite.Discovered)
		}
	}
}

func (s *silence) count(source *status.Source, discovered bool) {
	// Dozens of discovered satellites pass in an hour, and most are silent most of the time.
	const apart = 6 * time.Hour
	run := silentRun{source.Frames, s.passes(source) + 1, time.Now()}
	s.mu.Lock()
	defer s.mu.Unlock()
	if discovered && run.passes > 1 && time.Since(s.bySource[source.Name].last) < apart {
		return
	}
	if s.bySource == nil {
		s.bySource = map[string]silentRun{}
	}
	s.bySource[source.Name] = run
}
