package control

import (
	"context"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/sky/catalog"
)

// An AssignRequest gives held frames a satellite or a time. With neither, it runs the current rules over them.
type AssignRequest struct {
	Selection
	Satellite   string `json:"satellite,omitzero"`    // a name or an id
	OffsetMS    *int64 `json:"offset_ms,omitzero"`    // is added to their times; 0 says that they are right
	ArrivalTime bool   `json:"arrival_time,omitzero"` // replaces a modem's timestamp
}

// An AssignResult counts the frames that were judged. Its JSON fields are a promise.
type AssignResult struct {
	Assigned int `json:"assigned"`
	Held     int `json:"held"`
	// NeedTime counts those of Held that only a time can release.
	NeedTime int `json:"need_time,omitzero"`
}

// An Assigner carries out one request, frame by frame.
type Assigner struct {
	Frames    Selection          // those that the request is meant for
	Satellite *catalog.Satellite // nil if the rules decide
	Result    AssignResult

	station Station
	rules   *intake.Rules
	choices intake.Assignment
}

// Assign implements Control.
func (l Local) Assign(ctx context.Context, request AssignRequest) (AssignResult, error) {
	a, err := l.NewAssigner(ctx, request)
	if err == nil {
		err = a.Store(a.Frames)
		return a.Result, err
	}
	return AssignResult{}, err
}

// NewAssigner checks a request, and changes no frame.
func (l Local) NewAssigner(ctx context.Context, request AssignRequest) (a *Assigner, err error) {
	a = &Assigner{Frames: request.Selection, station: l.Station, rules: l.Station.Rules()}
	a.Frames.States, a.choices.ArrivalTime = []queue.State{queue.Held}, request.ArrivalTime
	if a.choices.Now, _ = l.Station.Now(); request.OffsetMS != nil {
		a.choices.Offset = new(time.Duration(*request.OffsetMS) * time.Millisecond)
	}
	switch {
	case !a.correctsTime():
	case request.OffsetMS != nil && request.ArrivalTime:
		return nil, Mistake("give either --offset or --arrival-time")
	case a.Frames.Held == "" && a.Frames.IDs == nil:
		a.Frames.Held = queue.HoldClock
	case a.Frames.Held != "" && !timeMayBeWrong(a.Frames.Held):
		return nil, Mistake("--offset and --arrival-time are only for frames held for the clock, or as implausible")
	}
	if request.Satellite != "" {
		if a.Satellite, err = a.rules.Find(request.Satellite); err != nil {
			return nil, Mistake(err.Error())
		}
		a.choices.Satellite = a.Satellite
	}
	return a, a.findNeighbours(ctx)
}

// findNeighbours shows the rules every unidentified frame first. One that is not
// chosen, or that was stored later, may prove a callsign to be a neighbour's.
func (a *Assigner) findNeighbours(ctx context.Context) error {
	if !a.rules.Config.Directory.Given() || a.Satellite != nil || a.correctsTime() {
		return nil
	}
	return EachFrame(ctx, a.station, Selection{Held: queue.HoldUnidentified}, func(record *queue.Record) error {
		a.rules.Decide(intake.Stored(record))
		return nil
	})
}

func (a *Assigner) correctsTime() bool { return a.choices.Offset != nil || a.choices.ArrivalTime }

func timeMayBeWrong(reason queue.Hold) bool {
	return reason == queue.HoldClock || reason == queue.HoldImplausible
}

// Label judges one record, and counts it.
func (a *Assigner) Label(record *queue.Record) {
	if !a.correctsTime() || timeMayBeWrong(record.Held) {
		a.station.Warn(a.rules.Assign(record, a.choices))
	}
	if record.Held == "" {
		a.Result.Assigned++
		return
	}
	if a.Result.Held++; record.Held == queue.HoldClock && !a.correctsTime() {
		a.Result.NeedTime++
	}
}

// Store labels some of its frames in the queue.
func (a *Assigner) Store(frames Selection) error {
	relabel := func(q *queue.Queue, part queue.Filter) (int, error) { return 0, q.Relabel(part, a.Label) }
	_, err := Local{a.station}.change(frames, relabel)
	return err
}
