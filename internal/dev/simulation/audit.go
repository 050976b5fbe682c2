package simulation

import (
	"slices"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/passes"
)

// An Account is what came of a story.
type Account struct {
	Passes []passes.Pass
	// The frames of wanted satellites, by whether they name their sender.
	Named, Nameless Count
	WithoutPass     int            // frames that were sent, and name no pass
	Strangers       int            // frames of the neighbour and of unwanted satellites
	Held            map[string]int // the wanted satellites' that were not sent, by the reason
}

// A Count is of the frames that the daemon read, and of those that reached the server.
type Count struct{ Heard, Sent int }

// Audit ends a story. It mends all faults, lets the daemon send what it has, stops it, and
// fails the test unless these hold, as they must whatever has happened:
//
//   - Each frame that the daemon read is stored once, and no other is.
//   - Each is held, or else reached the server once, under the satellite that sent it.
//   - A pass that a frame names is its sender's, and has the frame's time in it.
//   - A pass has one record, with its elements.
func (w *World) Audit() Account {
	w.t.Helper()
	w.locked(func() { w.silent = true })
	w.Change(func(f *Faults) { *f = Faults{} })
	w.Start()
	time.Sleep(10 * time.Minute)
	w.Stop()
	q, err := queue.Open(w.stateDir(), queue.Options{})
	w.must(err)
	defer q.Close()
	a := Account{Passes: w.auditPasses(q), Held: map[string]int{}}

	w.mu.Lock()
	defer w.mu.Unlock()
	stored := map[string]int{}
	for record, err := range q.List(queue.Filter{}) {
		w.must(err)
		stored[string(record.Data)]++
		w.auditFrame(&record, &a)
	}
	for data, truth := range w.heard {
		if stored[data] != 1 {
			w.t.Errorf("%q, read at %v, is stored %d times", data, truth.read.UTC(), stored[data])
		}
	}
	for data := range w.received {
		if stored[data] == 0 {
			w.t.Errorf("the server got %q, which is not stored", data)
		}
	}
	return a
}

func (w *World) auditPasses(q *queue.Queue) (all []passes.Pass) {
	for stored, err := range q.Passes(queue.Filter{}) {
		w.must(err)
		p := passes.FromQueue(stored)
		if len(p.Elements) == 0 {
			w.t.Errorf("the pass of %s at %v has no elements", p.Name, p.Start)
		}
		if slices.ContainsFunc(all, func(other passes.Pass) bool {
			return other.NORAD == p.NORAD && other.Start.Before(p.End) && p.Start.Before(other.End)
		}) {
			w.t.Errorf("the pass of %s at %v has two records", p.Name, p.Start)
		}
		all = append(all, p)
	}
	return all
}

func (w *World) auditFrame(r *queue.Record, a *Account) {
	truth, heard := w.heard[string(r.Data)]
	if !heard || r.Time.Sub(truth.read).Abs() > time.Second {
		w.t.Errorf("%q is stored for %v, when it was not heard", r.Data, r.Time)
	}
	var want []int
	if r.Held == "" {
		want = []int{truth.norad}
	}
	if got := w.received[string(r.Data)]; !slices.Equal(got, want) {
		w.t.Errorf("frame %d of satellite %d at %v went under %v; held %q, evidence %s",
			r.ID, truth.norad, r.Time, got, r.Held, r.Evidence)
	}
	inItsPass := slices.ContainsFunc(a.Passes, func(p passes.Pass) bool {
		within := r.Time.After(p.Start.Add(-time.Minute)) && r.Time.Before(p.End.Add(time.Minute))
		return p.ID == r.Pass && p.NORAD == truth.norad && within
	})
	if r.Held == "" && r.Pass != 0 && !inItsPass {
		w.t.Errorf("frame %d of satellite %d at %v names the wrong pass, %d", r.ID, truth.norad, r.Time, r.Pass)
	}

	sender := slices.IndexFunc(w.Satellites, func(s Satellite) bool { return s.NORAD == truth.norad && !s.Unwanted })
	if sender < 0 {
		a.Strangers++
		return
	}
	count := &a.Named
	if w.Satellites[sender].Callsign == "" {
		count = &a.Nameless
	}
	if count.Heard++; r.Held != "" {
		a.Held[string(r.Held)]++
		return
	}
	if count.Sent++; r.Pass == 0 {
		a.WithoutPass++
	}
}
