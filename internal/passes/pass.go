// Package passes predicts passes, plans which to follow, and keeps the record of each.
//
//	catalog ─┬─ Forecast ─ Watcher ──────────────┬─ Recorder ─ queue
//	         └─ Targets ─ Schedule ─ Follower ───┘     │
//	                            radios, rotator ─── Witness
//
// A source that follows records what it follows. Any other records the passes of the
// satellites that are in the config, or that the station has heard. The witness notes what the
// equipment does through each, and gives it its outcome. Package experience learns from those.
package passes

import (
	"encoding/json"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/sky/elements"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/sgp4"
)

// reach is how far outside a pass a frame still belongs to it, since a satellite may be
// heard just before its predicted rise.
const reach = time.Minute

// A Pass is one satellite on one source for a stretch of time. It is stored, and gets its
// ID, shortly before it starts; until then the plan or the forecast has it.
type Pass struct {
	ID         int64
	Source     string
	NORAD      int
	Name       string
	Start, End time.Time
	Frames     int     // only in one that was read from the queue, or is over
	Outcome    Outcome // empty until it is over
	Details
}

// Details are what the queue has no column for. Their JSON is part of the queue's schema.
type Details struct {
	Followed     bool          `json:",omitzero"`
	MaxElevation track.Degrees // of the satellite's whole pass
	Downlink     track.Hertz   `json:",omitzero"`
	Signal       config.Signal `json:",omitzero"`
	Station      track.Station
	// Elements are the sets that it used, in turn. There are several if new ones came in mid-pass.
	Elements []sgp4.Elements
	Account  Account `json:",omitzero"`
}

// mostElements bounds the record of a satellite that never sets.
const mostElements = 4

func elementsOf(orbit track.Orbit) []sgp4.Elements {
	if o, known := orbit.(*elements.Orbit); known {
		return []sgp4.Elements{o.Elements}
	}
	return nil
}

func (p *Pass) holds(t time.Time) bool {
	return !t.Before(p.Start.Add(-reach)) && t.Before(p.End.Add(reach))
}

// overlaps also holds for a pass that was cut before it started, and so has no length.
func (p *Pass) overlaps(other *Pass) bool {
	return p.Start.Before(other.End) && other.Start.Before(p.End) || p.Start.Sub(other.Start).Abs() < time.Second
}

func (p *Pass) stored() queue.Pass {
	details, _ := json.Marshal(p.Details) // Its numbers have all been propagated, so none is NaN.
	return queue.Pass{
		ID: p.ID, Origin: p.Source, NORAD: p.NORAD, Satellite: p.Name,
		Start: p.Start, End: p.End, Outcome: string(p.Outcome), Detail: string(details),
	}
}

// FromQueue returns a stored pass. If its details are damaged, it has none.
func FromQueue(stored queue.Pass) Pass {
	p := Pass{
		ID: stored.ID, Source: stored.Origin, NORAD: stored.NORAD, Name: stored.Satellite,
		Start: stored.Start, End: stored.End, Frames: stored.Frames, Outcome: Outcome(stored.Outcome),
	}
	if json.Unmarshal([]byte(stored.Detail), &p.Details) != nil {
		p.Details = Details{}
	}
	p.Frames = max(p.Frames, p.Account.Frames) // The queue's may have been pruned.
	return p
}

// OfFrame returns the pass that a frame names. One that was replayed, or that an earlier release
// stored, names none, and gets a pass with no ID from the catalog's elements. If there is none, that is nil.
func OfFrame(q *queue.Queue, c *catalog.Catalog, frame *queue.Record) (*Pass, error) {
	if frame.Pass != 0 {
		for stored, err := range q.Passes(queue.Filter{Pass: frame.Pass}) {
			if err != nil {
				return nil, err
			}
			return new(FromQueue(stored)), nil
		}
	}
	if satellite := c.WithID(frame.NORAD); satellite != nil {
		for _, predicted := range new(Forecast).Passes(c, satellite, frame.Time, 0) {
			return new(predicted.on(&config.Source{Name: frame.Origin}, frame.Time)), nil
		}
	}
	return nil, nil
}

// FrameFilter selects the pass's frames.
func (p *Pass) FrameFilter() queue.Filter {
	if p.ID != 0 {
		return queue.Filter{Pass: p.ID}
	}
	return queue.Filter{NORAD: p.NORAD, Since: p.Start.Add(-reach), Until: p.End.Add(reach)}
}

// Prediction returns the pass's own stretch of time by the elements that it used last.
func (p *Pass) Prediction() (Prediction, error) {
	orbit, err := p.Orbit()
	if err != nil {
		return Prediction{}, err
	}
	predicted := Prediction{
		Pass:      track.Pass{AOS: p.Start, Culmination: p.Start, LOS: p.End},
		Satellite: &catalog.Satellite{Name: p.Name, NORAD: p.NORAD, Downlinks: []catalog.Downlink{{Frequency: p.Downlink}}},
		Station:   p.Station, Orbit: orbit,
	}
	found, err := p.Station.Passes(orbit, p.Start, p.End)
	for _, part := range found {
		if part.MaxElevation > predicted.MaxElevation {
			predicted.Culmination, predicted.MaxElevation = part.Culmination, part.MaxElevation
		}
	}
	return predicted, err
}

// Look returns where the satellite is at a time, by the elements that the pass used last.
func (p *Pass) Look(t time.Time) (track.Look, error) {
	orbit, err := p.Orbit()
	if err != nil {
		return track.Look{}, err
	}
	return p.Station.Look(orbit, t)
}

// Orbit returns that of the elements which the pass used last.
func (p *Pass) Orbit() (track.Orbit, error) {
	if len(p.Elements) == 0 {
		return nil, elements.ErrMissing
	}
	return elements.NewOrbit(p.Elements[len(p.Elements)-1])
}
