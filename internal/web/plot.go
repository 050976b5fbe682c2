package web

import (
	"cmp"
	"slices"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/track"
)

const (
	trackSteps = 90
	mostMarks  = 300  // more would hide each other
	mostRead   = 5000 // frames of one pass
)

// A plot is one pass, with the frames that were heard in it.
type plot struct {
	passes.View
	Downlink track.Hertz `json:"downlink,omitzero"`
	Track    []point     `json:"track"`
	Position *point      `json:"position"` // nil once the pass is over
	Marks    []point     `json:"marks"`
	Heard    int         `json:"heard"`
	More     bool        `json:"more,omitzero"` // counting stopped at mostRead
}

type point struct {
	Time      display.Time `json:"time"`
	Azimuth   float64      `json:"azimuth"`
	Elevation float64      `json:"elevation"`
	Frequency track.Hertz  `json:"frequency,omitzero"`
	State     queue.State  `json:"state,omitzero"`
}

// choosePlot returns nil if there is no pass to draw.
func choosePlot(station Station, recent []queue.Record, now time.Time) (*plot, error) {
	q := station.Queue()
	pass, err := choosePass(station, recent, now)
	if pass == nil {
		return nil, err
	}
	var heard []point
	for record, err := range q.List(pass.FrameFilter()) {
		if err != nil {
			return nil, err
		}
		mark := point{Time: display.Time{Time: record.Time}, Frequency: track.Hertz(record.Frequency), State: record.State()}
		if heard = append(heard, mark); len(heard) == mostRead {
			break
		}
	}
	return draw(pass, heard, now), nil
}

// choosePass takes the one under way that was heard last, or else any under way, or else that of the
// last frame, or else the last one.
func choosePass(station Station, recent []queue.Record, now time.Time) (*passes.Pass, error) {
	const lately = 50 // more than are ever under way
	stored, err := station.Queue().RecentPasses(lately)
	stored = slices.DeleteFunc(stored, func(p queue.Pass) bool { return p.Start.After(now) })
	current := slices.DeleteFunc(slices.Clone(stored), func(p queue.Pass) bool { return p.End.Before(now) })
	lastHeard := func(p queue.Pass) uint {
		return uint(slices.IndexFunc(recent, func(r queue.Record) bool { return r.Pass == p.ID })) // -1 sorts last
	}
	if len(current) > 0 {
		first := slices.MinFunc(current, func(a, b queue.Pass) int { return cmp.Compare(lastHeard(a), lastHeard(b)) })
		return new(passes.FromQueue(first)), nil
	}
	for i := range recent {
		if pass, err := passes.OfFrame(station.Queue(), station.Catalog(), &recent[i]); pass != nil || err != nil {
			return pass, err
		}
	}
	if len(stored) == 0 {
		return nil, err
	}
	return new(passes.FromQueue(stored[0])), nil
}

func draw(pass *passes.Pass, heard []point, now time.Time) *plot {
	predicted, err := pass.Prediction()
	if err != nil {
		return nil
	}
	locate := func(points []point, t time.Time) []point {
		look, err := pass.Station.Look(predicted.Orbit, t)
		if err != nil {
			return points
		}
		return append(points, point{
			Time: display.Time{Time: t}, Frequency: look.Doppler(pass.Downlink),
			Azimuth: display.Azimuth(float64(look.Azimuth)), Elevation: display.Hundredths(float64(look.Elevation)),
		})
	}
	drawn := &plot{
		View: predicted.View(), Downlink: pass.Downlink, Track: []point{}, Marks: []point{},
		Heard: len(heard), More: len(heard) == mostRead,
	}
	for i := range time.Duration(trackSteps + 1) {
		drawn.Track = locate(drawn.Track, pass.Start.Add(pass.End.Sub(pass.Start)/trackSteps*i))
	}
	if here := locate(nil, now); here != nil && now.Before(pass.End) {
		drawn.Position = &here[0]
	}
	// A mark sits on the track, and at the frequency that went with its frame.
	for i := 0; i < len(heard); i += (len(heard) + mostMarks - 1) / mostMarks {
		for _, mark := range locate(nil, heard[i].Time.Time) {
			mark.Frequency, mark.State = heard[i].Frequency, heard[i].State
			drawn.Marks = append(drawn.Marks, mark)
		}
	}
	return drawn
}
