package queue

import (
	"fmt"
	"hash/crc64"
	"maps"
	"slices"
	"time"
)

// maxUnsavedPasses is how many passes are kept while the disk fails: about a week of a busy station's.
const maxUnsavedPasses = 1000

// PassHeard is the outcome of a pass that a frame names.
const PassHeard = "heard"

// A Pass is one satellite's time above the horizon, as one source followed it.
type Pass struct {
	ID         int64 // chosen by the caller: not 0, and higher for a later pass
	Origin     string
	NORAD      int
	Satellite  string
	Start, End time.Time
	// Outcome is the caller's word for what came of it, by which passes can be selected. It is empty
	// until that is known. When Relabel gives a frame to a pass that has one, it becomes PassHeard.
	Outcome string
	// Detail is whatever else is known of the pass, in a form that the caller chooses.
	Detail string
	// Frames is filled in on reading: how many of the frames in the queue name the pass.
	Frames int
}

// AddPass stores a pass, or replaces the one with its ID. It never waits for the
// disk, and the pass is committed no later than any frame that is added after it.
// While the disk fails, the thousand passes with the highest IDs wait in memory.
func (q *Queue) AddPass(pass Pass) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if !q.stopped {
		q.unsavedPasses[pass.ID] = pass
		signal(q.wake)
	}
}

// savedPasses forgets committed passes, except those that have changed meanwhile.
func (q *Queue) savedPasses(passes []Pass) {
	for _, pass := range passes {
		if q.unsavedPasses[pass.ID] == pass {
			delete(q.unsavedPasses, pass.ID)
		}
	}
}

func (q *Queue) evictPasses() {
	if excess := len(q.unsavedPasses) - maxUnsavedPasses; excess > 0 {
		for _, id := range slices.Sorted(maps.Keys(q.unsavedPasses))[:excess] {
			delete(q.unsavedPasses, id)
		}
	}
}

func (c *conn) storePasses(passes []Pass) error {
	for _, p := range passes {
		err := c.run(`INSERT OR REPLACE INTO passes VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)`,
			p.ID, p.digest(), p.Origin, p.NORAD, p.Satellite, p.Start.UnixMilli(), p.End.UnixMilli(), p.Outcome,
			p.Detail)
		if err != nil {
			return err
		}
	}
	return nil
}

// digest shows a repair whether the pass survived the disk.
func (p *Pass) digest() int64 {
	text := fmt.Appendln(nil, p.ID, p.Origin, p.NORAD, p.Satellite, p.Start.UnixMilli(), p.End.UnixMilli(),
		p.Outcome, p.Detail)
	return int64(crc64.Checksum(text, digestTable))
}
