package passes

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/internal/support/wait"
)

const (
	// longestAbsence is how far back passes are filled in. Today's elements say little of older ones.
	longestAbsence = 7 * 24 * time.Hour
	// releaseTime is left for the frames that were held for the clock to get their satellites.
	releaseTime = 5 * time.Second

	attendanceFormat = 1
)

// attendance is a file in the state folder. It is written only now and then, so after a crash
// some later passes have their records too.
type attendance struct {
	Format  int
	Until   time.Time
	Sources []string // A source that is new since then has missed nothing.
}

// An absence is time in which no pass was recorded. The one before a start has no beginning of its own.
type absence struct {
	span
	doubted span // the part in which sidsd ran, and did not trust the clock
}

// keepAttendance fills in each absence, and keeps the file up to date, until ctx ends.
func (w *Witness) keepAttendance(ctx context.Context, absences <-chan absence) {
	var file attendance
	err := statefile.ReadJSON(w.Attendance, attendanceFormat, &file)
	w.Warn(err)
	writable, upToDate := !errors.Is(err, statefile.ErrNewerFormat), false
	for ctx.Err() == nil {
		select {
		case a := <-absences:
			if a.from.IsZero() {
				a.from = file.Until
			}
			upToDate = w.fillIn(ctx, a, file.Sources)
		case <-time.After(wait.UntilBeat(time.Hour)):
		case <-ctx.Done():
		}
		now, trusted := w.Daemon.Now()
		if !trusted || !upToDate || len(absences) > 0 {
			continue
		}
		file = attendance{Format: attendanceFormat, Until: now}
		for _, source := range w.Daemon.Catalog().Config.Sources {
			file.Sources = append(file.Sources, source.Name)
		}
		if writable {
			w.Warn(statefile.WriteJSON(w.Attendance, file))
		}
	}
}

// fillIn records the passes that some sources would have had, and that are over.
func (w *Witness) fillIn(ctx context.Context, a absence, sources []string) (done bool) {
	if a.from.IsZero() { // This is the station's first start, as far as the clock was not in doubt.
		a.from = a.doubted.from
		for _, source := range w.Daemon.Catalog().Config.Sources {
			sources = append(sources, source.Name)
		}
	}
	if a.from.IsZero() || !a.from.Before(a.to) {
		return true
	}
	if a.doubted.to.Equal(a.to) && wait.For(ctx, releaseTime) != nil {
		return false
	}
	a.from = later(a.from, a.to.Add(-longestAbsence))
	missed := w.wouldHave(ctx, w.Daemon.Catalog(), a.span)
	now, _ := w.Daemon.Now()
	for _, p := range missed {
		if ctx.Err() != nil {
			return false
		}
		if !slices.Contains(sources, p.Source) || p.End.After(now) || w.isRecorded(&p) {
			continue
		}
		var frames []time.Time
		if doubted := a.doubted.of(&p); doubted > 0 { // A source that is not tuned hears without a clock.
			p.Account.add(hindrance{cause: CauseClock, shown: true}, doubted)
			filter := p.FrameFilter()
			filter.Origin = p.Source
			frames = FrameTimes(w.Queue, filter)
		}
		p.Frames, p.Account.Frames = len(frames), len(frames)
		if p.Outcome = p.Judge(); w.Recorder.addPast(&p, now) {
			w.Judged(&p, frames)
		}
	}
	return ctx.Err() == nil
}

// wouldFollow returns the passes that a group would have followed in a span. It plans a
// part at a time, since a week takes minutes on a small computer and sidsd may have to stop.
func wouldFollow(ctx context.Context, g *Group, targets []Target, s span) (all []Pass) {
	const part = 12 * time.Hour
	for from := s.from; from.Before(s.to) && ctx.Err() == nil; from = from.Add(part) {
		schedule := g.Schedule(ctx, targets, from, earlier(from.Add(part), s.to))
		for _, source := range g.Sources {
			for _, slot := range schedule.of(source.Name) {
				if p, takesPart := g.Pass(&slot, source.Name); takesPart && !p.Start.Before(from) {
					all = append(all, p)
				}
			}
		}
	}
	return all
}

// wouldHave returns, in order, the passes that would have been begun in a span.
func (w *Witness) wouldHave(ctx context.Context, c *catalog.Catalog, s span) (all []Pass) {
	for _, g := range Groups(c.Config) {
		g.Regards = w.Regards
		all = append(all, wouldFollow(ctx, &g, g.Targets(c, s.to), s)...)
	}
	heard, _ := w.Queue.SatellitesHeard() // Without the queue, nothing is stored in any case.
	for _, satellite := range c.ConfiguredOrHeard(heard) {
		for i := range c.Config.Sources {
			source := &c.Config.Sources[i]
			if source.Follow != nil || !satellite.AudibleOn(source) || ctx.Err() != nil {
				continue
			}
			for _, coming := range new(Forecast).Passes(c, satellite, s.from, s.to.Sub(s.from)) {
				all = append(all, coming.on(source, s.from))
			}
		}
	}
	all = slices.DeleteFunc(all, func(p Pass) bool { return p.Start.Before(s.from) })
	slices.SortStableFunc(all, func(a, b Pass) int { return a.Start.Compare(b.Start) })
	for i := range all {
		p := &all[i]
		p.Start, p.End = p.Start.Truncate(time.Millisecond).UTC(), p.End.Truncate(time.Millisecond).UTC()
	}
	return all
}

// isRecorded also holds if the source was following another satellite at the time, by the plan that it had then.
func (w *Witness) isRecorded(p *Pass) bool {
	for stored, err := range w.Queue.Passes(queue.Filter{Origin: p.Source, Since: p.Start, Until: p.End}) {
		if err != nil || stored.NORAD == p.NORAD {
			return true
		}
		if other := FromQueue(stored); p.Followed && other.Account.Listened > 0 {
			return true
		}
	}
	return false
}
