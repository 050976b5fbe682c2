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
	trusted := s.clockTrusted() // first, because only a later reading is sure to be right
	stamp := s.clock.At(read)
	heard := frame.Time
	if heard.IsZero() {
		heard = stamp.Wall
	}
	rules := s.current.Load().rules
	record := rules.NewRecord(from.settings.Name, frame.Port, bytes.Clone(frame.Data), heard)
	from.note(&record, read.Add(heard.Sub(stamp.Wall)))
	if !trusted {
		record.Stamp = queue.Stamp(stamp)
		intake.Hold(&record, queue.HoldClock, "the system clock was not synchronised")
		defer s.clockHeld.Store(true)
	} else {
		s.warn(rules.LabelUnlessFuture(&record, nil, stamp.Wall))
	}
	s.report(rules.Config, &record, stamp.Wall)
	s.queue.Add(record)
}

func (s *Station) warn(warning error) {
	if warning != nil {
		s.topics.labels.State(warning.Error(), zap.WarnLevel, "%v", warning)
	}
}

// logHeard runs after the commit, so a frame that is in the log is on the disk
// unless its line says otherwise.
func (s *Station) logHeard(r *queue.Record, repeat bool) {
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
