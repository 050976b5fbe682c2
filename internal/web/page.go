package web

import (
	"time"

	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/intake/frameview"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/telemetry/contents"
)

const (
	recentFrames = 20
	nextPasses   = 6
)

// A pageData is all that the browser shows. Its JSON is no promise.
type pageData struct {
	Now       display.Time   `json:"now"` // later than the report's time, if that was cached
	Simulated bool           `json:"simulated"`
	Status    *status.Report `json:"status"`
	Next      []passes.View  `json:"next"`
	Heard     heard          `json:"heard"`
	activity
}

// activity is the part of a page that comes from stored frames.
type activity struct {
	Plot   *plot   `json:"plot"`
	Frames []frame `json:"frames"`
	Error  string  `json:"error,omitzero"`
}

type frame struct {
	frameview.Frame
	contents.Contents
}

func (s *site) page() pageData {
	report, age := s.agedReport()
	now := report.Time.Add(age)
	tally, _ := s.heard.get(func() heard { return readHeard(s.station.Queue()) })
	recent, _ := s.activity.get(func() activity { return readActivity(s.station, now) })
	return pageData{
		Now: display.Time{Time: now}, Simulated: s.simulated, Status: report,
		Next: s.next(tally, now), Heard: tally, activity: recent,
	}
}

// next lists the passes of the satellites that are configured or were heard,
// or until there is one, of all that could be.
func (s *site) next(tally heard, now time.Time) []passes.View {
	var ids []int
	for _, satellite := range tally.Satellites {
		ids = append(ids, satellite.NORAD)
	}
	c := s.station.Catalog()
	satellites := c.ConfiguredOrHeard(ids)
	if len(satellites) == 0 {
		satellites = c.Discoverable()
	}
	views := []passes.View{}
	for _, pass := range s.station.Forecast().Next(c, satellites, now, nextPasses) {
		views = append(views, pass.View())
	}
	return views
}

func readActivity(station Station, now time.Time) activity {
	q, a := station.Queue(), activity{Frames: []frame{}}
	records, err := q.Recent(recentFrames)
	for i := range records {
		r := &records[i]
		a.Frames = append(a.Frames, frame{frameview.New(r), contents.Read(r.Data, station.Decoder(r.NORAD))})
	}
	if err == nil {
		a.Plot, err = choosePlot(station, records, now)
	}
	if err != nil {
		a.Error = err.Error()
	}
	return a
}
