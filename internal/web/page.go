package web

import (
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/status"
	"github.com/sidsd/sidsd/internal/view"
)

const (
	recentFrames = 20
	nextPasses   = 6
)

// A page is all that the browser shows. Its JSON is no promise.
type page struct {
	Now       view.Time      `json:"now"` // later than the report's time, if that was cached
	Simulated bool           `json:"simulated"`
	Status    *status.Report `json:"status"`
	Next      []view.Pass    `json:"next"`
	activity
}

// activity is the part of a page that comes from stored frames.
type activity struct {
	Plot   *plot   `json:"plot"`
	Frames []frame `json:"frames"`
	Error  string  `json:"error,omitzero"`
}

type frame struct {
	view.Frame
	Contents
}

func (s *site) page() page {
	report, age := s.agedReport()
	now := report.Time.Add(age)
	cfg, orbits := s.station.Config(), s.station.Orbits()
	passes, _ := s.schedules.get(
		func(old *schedule) bool { return old.holds(cfg, orbits, now) },
		func() *schedule { return newSchedule(cfg, orbits, now) })
	heard, _ := s.activity.get(nil, func() activity { return readActivity(s.station.Queue(), passes, now) })
	return page{Now: view.Time{Time: now}, Simulated: s.simulated, Status: report, Next: passes.next(now, nextPasses), activity: heard}
}

func readActivity(q *queue.Queue, passes *schedule, now time.Time) activity {
	a := activity{Frames: []frame{}}
	records, err := q.Recent(recentFrames)
	for i := range records {
		a.Frames = append(a.Frames, frame{view.NewFrame(&records[i]), ReadContents(records[i].Data)})
	}
	if err == nil {
		a.Plot, err = choosePlot(q, passes, records, now)
	}
	if err != nil {
		a.Error = err.Error()
	}
	return a
}
