package passes

import (
	"context"
	"maps"
	"sync"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/support/wait"
)

const (
	// longestBlink is the most time that one look at the equipment speaks for. After a
	// longer one the computer has slept, or its clock has been set.
	longestBlink = time.Minute
	// checkpoints is how often in a pass its account is stored. A crash turns the time
	// since the last into time in which sidsd was stopped.
	checkpoints, shortestCheckpoint = 16, 20 * time.Second
	// mostHeld bounds the count of held frames in a pass.
	mostHeld = 1000
)

// A Witness keeps the account of each pass that is under way, and gives it its outcome at the end.
// It also fills in those that fell while it was not there.
type Witness struct {
	Daemon   Daemon
	Recorder *Recorder
	Queue    *queue.Queue
	// Attendance is the path of the file that says until when passes were recorded.
	Attendance string
	// Equipment returns a source's, or nil if there is no such source any more.
	Equipment func(source string) *Equipment
	// Background returns what is known of a pass's satellite and source from earlier passes.
	Background func(*Pass) Background
	Regards    Regards
	// Judged is given each pass that has its outcome, with the times of its frames. A late
	// frame brings a pass a second time, as heard. Passes that are filled in come from another goroutine.
	Judged func(p *Pass, frames []time.Time)
	// Warn is told of trouble with that file, which costs only the filling in.
	Warn func(error)

	// Only Run's goroutine uses these.
	last    sight
	doubted span // by the true clock: when it was not yet trusted
}

// A sight is the moment of a look at the equipment, by the station's clock and the monotonic one.
type sight struct{ wall, monotonic time.Time }

type span struct{ from, to time.Time }

// of returns how much of a pass lies in the span.
func (s span) of(p *Pass) time.Duration {
	if s.to.IsZero() {
		return 0
	}
	return max(earlier(s.to, p.End).Sub(later(s.from, p.Start)), 0)
}

// Run works until ctx ends. The queue must stay open until it returns.
func (w *Witness) Run(ctx context.Context) {
	started, wasDoubted := time.Now(), false
	absences := make(chan absence, 16)
	var filling sync.WaitGroup
	filling.Go(func() { w.keepAttendance(ctx, absences) })
	defer filling.Wait()
	wait.Every(ctx, time.Second, func() {
		now, trusted := w.Daemon.Now()
		if !trusted {
			wasDoubted = true
			return
		}
		if wasDoubted {
			w.doubted, wasDoubted = span{now.Add(-time.Since(later(started, w.last.monotonic))), now}, false
		}
		if now.Sub(w.last.wall) > longestBlink {
			select {
			case absences <- absence{span{w.last.wall, now}, w.doubted}:
			default: // The clock is being set over and over.
			}
		}
		w.look(now, false)
	})
	if now, trusted := w.Daemon.Now(); trusted {
		w.look(now, true)
	}
}

// look gives the time since the last look to each pass that is under way, and judges those that are over.
func (w *Witness) look(now time.Time, leaving bool) {
	var since span
	if elapsed := min(time.Since(w.last.monotonic), now.Sub(w.last.wall)); elapsed > 0 && elapsed <= longestBlink {
		since = span{now.Add(-elapsed), now}
	}
	w.last = sight{now, time.Now()}
	bySource := map[string]*Equipment{}
	for _, p := range w.Recorder.unjudged(now) {
		e, asked := bySource[p.Source]
		if !asked {
			e = w.Equipment(p.Source)
			bySource[p.Source] = e
		}
		if part := since.of(&p); part > 0 && e != nil {
			w.attend(&p, e, now, part, leaving)
		}
		if !now.Before(p.End) {
			w.settle(&p, now)
		}
	}
}

func (w *Witness) attend(seen *Pass, e *Equipment, now time.Time, part time.Duration, leaving bool) {
	h, channel := e.hinders(seen, now), e.channel(seen)
	w.Recorder.amend(seen.ID, func(p *Pass) (store bool) {
		if p.Account.add(h, part); channel != nil && channel.Seen != nil && channel.Seen.SNR >= p.Account.SNR {
			p.Account.SNR, p.Account.Offset = channel.Seen.SNR, channel.Seen.Offset
		}
		// Passes of about the same length share their commits.
		every := max(p.End.Sub(p.Start)/checkpoints, shortestCheckpoint).Truncate(shortestCheckpoint)
		due := leaving || !now.Truncate(every).Equal(now.Add(-part).Truncate(every))
		return due && now.Before(p.End)
	})
}

func (a *Account) add(h hindrance, part time.Duration) {
	if h.cause == "" {
		a.Listened += part
		return
	}
	if h.cause == CauseStopped || part == 0 {
		return
	}
	lost := map[Cause]Loss{}
	maps.Copy(lost, a.Lost)
	loss := lost[h.cause]
	if loss.Time += part; h.why != "" || loss.Why == "" {
		loss.Why, loss.Shown = h.why, h.shown
	}
	lost[h.cause], a.Lost = loss, lost
}

func (w *Witness) settle(seen *Pass, now time.Time) {
	frames := FrameTimes(w.Queue, queue.Filter{Pass: seen.ID})
	var held, unidentified int
	var background Background
	if len(frames) == 0 && seen.Frames == 0 {
		held, unidentified = w.heldIn(seen)
		background = w.Background(seen)
	}
	var judged Pass
	w.Recorder.amend(seen.ID, func(p *Pass) (store bool) {
		if now.Before(p.End) { // New elements have just made it longer.
			return false
		}
		a := &p.Account
		if p.Outcome == "" {
			a.add(hindrance{cause: CauseClock, shown: true}, w.doubted.of(p))
		}
		p.Frames = max(p.Frames, len(frames))
		a.Frames, a.Held, a.Unidentified, a.Background = p.Frames, held, unidentified, background
		p.Outcome = p.Judge()
		judged = *p
		return true
	})
	if judged.End.After(judged.Start) {
		w.Judged(&judged, frames)
	}
}

// heldIn counts the frames that a pass's source gave meanwhile, and that have no satellite.
func (w *Witness) heldIn(p *Pass) (held, unidentified int) {
	filter := queue.Filter{States: []queue.State{queue.Held}, Origin: p.Source, Since: p.Start, Until: p.End}
	for record, err := range w.Queue.List(filter) {
		switch {
		case err != nil || held+unidentified == mostHeld: // The status tells of a failing disk.
			return held, unidentified
		case record.Held == queue.HoldUnidentified:
			unidentified++
		default:
			held++
		}
	}
	return held, unidentified
}

// FrameTimes returns, in order, when the labelled frames of a selection were heard, as far as the queue can be read.
func FrameTimes(q *queue.Queue, filter queue.Filter) (times []time.Time) {
	for page, err := range q.Payloads(filter, false) {
		if err != nil {
			break
		}
		for _, frame := range page {
			times = append(times, frame.Time)
		}
	}
	return times
}
