package station

import (
	"fmt"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/passes"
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

// passes returns the count for a source that has heard so many frames by now.
func (s *silence) passes(source string, frames int64) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	if run := s.bySource[source]; run.frames == frames {
		return run.passes
	}
	return 0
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

// noteSet sums up a satellite's pass, and counts it for each source that could have heard it and did not.
func (s *Station) noteSet(pass passes.Overhead) {
	s.logPass(&pass)
	s.mu.Lock()
	defer s.mu.Unlock()
	for name, source := range s.sources {
		state := source.radio.State()
		listened := state.Connected && pass.MaxElevation >= goodPass && pass.Satellite.AudibleOn(&source.settings)
		if listened && state.LastFrame.Before(pass.Noticed) {
			s.silence.count(name, state.Frames, pass.Satellite.Discovered)
		}
	}
}

func (s *Station) logPass(pass *passes.Overhead) {
	heard, delivered, satellite := 0, 0, pass.Satellite
	for record, err := range s.queue.List(queue.Filter{NORAD: satellite.NORAD, Since: pass.From, Until: pass.To}) {
		if err != nil {
			s.log.Info(fmt.Sprintf("LOS %s: its frames could not be counted: %v", satellite.Name, err))
			return
		}
		if heard++; record.State() == queue.Delivered {
			delivered++
		}
	}
	line := fmt.Sprintf("LOS %s: %s heard, %d delivered", satellite.Name, display.Count(heard, "frame"), delivered)
	if s.queue.Health().Err != nil {
		line += ", besides any that are only in memory"
	}
	s.log.Info(line, zap.String("event", "los"), zap.Int("norad", satellite.NORAD),
		zap.Int("frames", heard), zap.Int("delivered", delivered))
}
