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
	Next      []passes.Pass  `json:"next"`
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
	cfg, orbits := s.station.Config(), s.station.Orbits()
	tally, _ := s.heard.get(nil, func() heard { return readHeard(s.station.Queue()) })
	shown := followed(cfg, tally)
	passes, _ := s.schedules.get(
		func(old *schedule) bool { return old.holds(cfg, orbits, shown, now) },
		func() *schedule { return newSchedule(cfg, orbits, shown, now) })
	recent, _ := s.activity.get(nil, func() activity { return readActivity(s.station, passes, now) })
	return pageData{
		Now: display.Time{Time: now}, Simulated: s.simulated, Status: report, Next: passes.next(now, nextPasses), Heard: tally, activity: recent,
	}
}

func readActivity(station Station, passes *schedule, now time.Time) activity {
	q, a := station.Queue(), activity{Frames: []frame{}}
	records, err := q.Recent(recentFrames)
	for i := range records {
		r := &records[i]
		a.Frames = append(a.Frames, frame{frameview.New(r), contents.Read(r.Data, station.Decoder(r.NORAD))})
	}
	if err == nil {
		a.Plot, err = choosePlot(q, passes, records, now)
	}
	if err != nil {
		a.Error = err.Error()
	}
	return a
}
