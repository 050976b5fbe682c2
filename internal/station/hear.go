package station

import (
	"bytes"
	"fmt"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/intake/frameview"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/kiss"
)

// hear takes one frame from a TNC to the queue. It waits for no network.
func (s *Station) hear(from *source, frame kiss.Frame, read time.Time) {
	s.hearing.RLock()
	defer s.hearing.RUnlock()
	trusted := s.clockTrusted() // first, because only a later reading is sure to be right
	stamp := s.clock.At(read)
	rules := s.current.Load().rules

	o := rules.Observe(from.settings.Name, frame.Port, bytes.Clone(frame.Data))
	o.Time, o.TimedBy = stamp.Wall, intake.ByStation
	if !frame.Time.IsZero() {
		o.Time, o.TimedBy, o.Arrival = frame.Time, intake.ByModem, stamp.Wall
	}
	if !trusted {
		o.Doubted, o.Stamp = true, stamp
		defer s.clockHeld.Store(true)
	}
	if from.settings.Serial != "" { // A network may stall anywhere, and loses no bytes when it does.
		o.Pause = frame.Pause
	}
	from.note(&o, read.Add(o.Time.Sub(stamp.Wall)))

	decision := rules.Decide(o)
	s.warn(decision.Warning)
	s.report(rules.Config, &decision, stamp.Wall)
	s.queue.Add(decision.Record)
	s.sharing.send(frame)
}

// awaitHearings returns when each frame that was being judged has been added to
// the queue. Later ones see the rules and the clock as they are now.
func (s *Station) awaitHearings() {
	s.hearing.Lock()
	defer s.hearing.Unlock()
}

func (s *Station) warn(warning string) {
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
