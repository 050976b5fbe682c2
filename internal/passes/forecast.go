package passes

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/track"
)

// A Prediction is a satellite's time above the horizon, whether or not anything listens.
type Prediction struct {
	track.Pass
	Satellite *catalog.Satellite
	Station   track.Station
	Orbit     track.Orbit

	heard Downlink // what the station would hear of it; zero if none of its sources can
}

// predict returns a satellite's passes in a window; with an error, those that came before it.
func predict(station track.Station, s *catalog.Satellite, orbit track.Orbit, from, to time.Time) ([]Prediction, error) {
	found, err := station.Passes(orbit, from, to)
	predictions := make([]Prediction, len(found))
	for i, pass := range found {
		predictions[i] = Prediction{Pass: pass, Satellite: s, Station: station, Orbit: orbit}
	}
	return predictions, err
}

// span returns when it starts and ends. One that is up for longer than was searched is cut at midnight UTC.
func (p *Prediction) span(now time.Time) (start, end time.Time) {
	const day = 24 * time.Hour
	return cmp.Or(p.AOS, now.Truncate(day)), cmp.Or(p.LOS, now.Truncate(day).Add(day))
}

// on returns it as the pass of a source that does not follow.
func (p *Prediction) on(source *config.Source, now time.Time) Pass {
	start, end := p.span(now)
	downlink := p.Satellite.DownlinkIn(source.Band)
	return Pass{
		Source: source.Name, NORAD: p.Satellite.NORAD, Name: p.Satellite.Name, Start: start, End: end,
		Details: Details{
			MaxElevation: p.MaxElevation, Downlink: downlink.Frequency, Signal: downlink.Signals()[0],
			Station: p.Station, Elements: elementsOf(p.Orbit),
		},
	}
}

// A Forecast remembers the passes around now, for all in the daemon who ask. It searches again
// after new elements, a move or a step of the clock. The zero value is ready for concurrent use.
type Forecast struct {
	mu    sync.Mutex
	known map[int]searched // by NORAD id
}

type searched struct {
	station  track.Station
	orbit    track.Orbit
	from, to time.Time
	found    []Prediction
}

// Passes returns, in order, a satellite's passes that are not over and rise within some time.
// A satellite without usable elements has none, which the status tells of.
func (f *Forecast) Passes(c *catalog.Catalog, s *catalog.Satellite, now time.Time, ahead time.Duration) []Prediction {
	const back, spare = 2 * time.Hour, 4 * time.Hour // so that a pass is found whole, and searches are few
	orbit, err := c.Orbit(s, now)
	if err != nil {
		return nil
	}
	station, until := c.Config.Station.Position, now.Add(ahead)
	f.mu.Lock()
	known := f.known[s.NORAD]
	f.mu.Unlock()
	covered := known.from.Before(now.Add(-back/2)) && known.to.After(until.Add(spare/2))
	if known.orbit != orbit || known.station != station || !covered {
		known = searched{station: station, orbit: orbit, from: now.Add(-back), to: until.Add(spare)}
		known.found, _ = predict(station, s, orbit, known.from, known.to) // The passes before a re-entry still count.
		f.mu.Lock()
		if f.known == nil {
			f.known = map[int]searched{}
		}
		f.known[s.NORAD] = known
		f.mu.Unlock()
	}
	var passes []Prediction
	for _, p := range known.found {
		if over := !p.LOS.IsZero() && !p.LOS.After(now); !over && !p.AOS.After(until) {
			p.Satellite, p.heard = s, heardBy(c.Config, s) // The catalog may be a later one.
			passes = append(passes, p)
		}
	}
	return passes
}

// Next returns the first n passes that are not over, of some satellites.
func (f *Forecast) Next(c *catalog.Catalog, satellites []*catalog.Satellite, now time.Time, n int) []Prediction {
	var next []Prediction
	for _, ahead := range []time.Duration{time.Hour, 24 * time.Hour} { // With many satellites, an hour has enough.
		next = nil
		for _, s := range satellites {
			next = append(next, f.Passes(c, s, now, ahead)...)
		}
		if len(next) >= n {
			break
		}
	}
	slices.SortStableFunc(next, func(a, b Prediction) int { return a.AOS.Compare(b.AOS) })
	return next[:min(len(next), n)]
}
