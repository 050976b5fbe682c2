package station

import (
	"bytes"
	"fmt"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/intake/frameview"
	"github.com/sidsd/sidsd/internal/support/display"
)

// hear takes one frame from a radio to the queue. It waits for no network.
func (s *Station) hear(from *source, o *intake.Observation, read time.Time) {
	from.busy.Store(&read)
	defer from.busy.Store(nil)
	s.hearing.RLock()
	defer s.hearing.RUnlock()
	trusted := s.clockTrusted() // first, because only a later reading is sure to be right
	stamp, rules := s.clock.At(read), s.Rules()
	o.Data, o.Source = bytes.Clone(o.Data), from.settings.Name
	o.Station, o.Position = rules.Config.Station.Callsign, rules.Config.Station.Position
	if o.Time.IsZero() {
		o.Time, o.TimedBy = stamp.Wall, intake.ByStation
	} else {
		o.TimedBy, o.Arrival = intake.ByModem, stamp.Wall
	}
	if from.repeats.Has(o) {
		s.log.Info(fmt.Sprintf("heard %s on %s twice over: already stored", display.Count(len(o.Data), "byte"), o.Source))
		return
	}
	if !trusted {
		o.Doubted, o.Stamp = true, stamp
		defer s.clockHeld.Store(true)
	}
	if antenna, known := from.rotator.state().Near(read.Add(o.Time.Sub(stamp.Wall))); known && !from.rotator.azimuthOnly {
		o.Rotator = &forward.Pointing{Azimuth: float64(antenna.Azimuth), Elevation: float64(antenna.Elevation)}
	}
	d := rules.Decide(*o)
	if d.Satellite != nil {
		d.Record.Pass = s.watcher.PassOf(rules.Catalog, &from.settings, d.Satellite, d.Record.Time, stamp.Wall)
	}
	s.Warn(d.Warning)
	s.report(rules.Config, &d, stamp.Wall)
	s.queue.Add(d.Record)
	s.sharing.send(o.Port, o.Data)
}

// awaitHearings returns when each frame that was being judged has been added to
// the queue. Later ones see the rules and the clock as they are now.
func (s *Station) awaitHearings() {
	s.hearing.Lock()
	defer s.hearing.Unlock()
}

// Warn logs why a frame's tags are left out, unless the warning is empty or the same as the last.
func (s *Station) Warn(warning string) {
	if warning != "" {
		s.throttles.labels.State(warning, zap.WarnLevel, "%s", warning)
	}
}

// logHeard runs after the commit, so a frame that is in the log is on the disk
// unless its line says otherwise.
func (s *Station) logHeard(r *queue.Record, repeat bool) {
	defer s.noteReception(r)
	if !s.log.Core().Enabled(zap.InfoLevel) {
		return
	}
	line := append(make([]byte, 0, 160), "heard "...)
	if r.Satellite != "" {
		line = append(append(line, r.Satellite...), ", "...)
	}
	line = append(line, display.Count(len(r.Data), "byte")...)
	if sender := frameview.Sender(r.Data); sender != "" {
		line = append(append(line, " from "...), sender...)
	}
	line = append(append(line, " on "...), r.Origin...)
	if r.Pointing != nil {
		line = fmt.Appendf(line, ", elevation %.1f°", r.Pointing.Elevation)
	}
	if r.Frequency != 0 {
		line = append(append(line, ", "...), display.Megahertz(r.Frequency)...)
	}
	switch {
	case repeat:
		line = append(line, ": already stored"...)
	case len(r.Deliveries) > 0:
		line = append(append(line, ": queued for "...), frameview.Destinations(r)...)
	default:
		line = append(append(line, ": "...), frameview.Outcome(r)...)
	}
	if r.ID == 0 {
		line = append(line, " (in memory only)"...)
	}
	s.log.Info(string(line), zap.Int64("id", r.ID), zap.Time("heard", r.Time), zap.String("source", r.Origin),
		zap.Int("norad", r.NORAD), zap.Int("bytes", len(r.Data)), zap.String("state", string(r.State())))
}
