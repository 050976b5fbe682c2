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
	mostMarks  = 300         // more would hide each other
	mostRead   = 5000        // frames of one pass
	margin     = time.Minute // a satellite may be heard just outside its predicted pass
)

// A plot is one pass, with the frames that were heard in it.
type plot struct {
	passes.Pass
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

// choosePlot takes the current pass, or else the last one in which frames were
// heard, or else the last one. It returns nil if there is none.
func choosePlot(q *queue.Queue, s *schedule, recent []queue.Record, now time.Time) (*plot, error) {
	var current, others []pass
	for _, p := range slices.Backward(s.passes) {
		switch {
		case p.AOS.After(now):
		case p.over(now) || p.AOS.IsZero(): // One that is always up must not hide all the rest.
			others = append(others, p)
		default:
			current = append(current, p)
		}
	}
	candidates := current
	if len(current) == 0 {
		candidates = slices.Concat(others, s.passOfLastFrame(recent))
	}
	// Of several that are up, the one that was heard last comes first.
	lastHeard := func(p pass) uint {
		return uint(slices.IndexFunc(recent, func(r queue.Record) bool { return r.NORAD == p.satellite.NORAD })) // -1 sorts last
	}
	slices.SortStableFunc(current, func(a, b pass) int { return cmp.Compare(lastHeard(a), lastHeard(b)) })
	for _, p := range candidates {
		from, to := p.span(now)
		var heard []point
		for record, err := range q.List(queue.Filter{NORAD: p.satellite.NORAD, Since: from.Add(-margin), Until: to.Add(margin)}) {
			if err != nil {
				return nil, err
			}
			mark := point{Time: display.Time{Time: record.Time}, Frequency: track.Hertz(record.Frequency), State: record.State()}
			if heard = append(heard, mark); len(heard) == mostRead {
				break
			}
		}
		if len(heard) > 0 {
			return s.draw(p, heard, now), nil
		}
	}
	if len(candidates) == 0 {
		return nil, nil
	}
	return s.draw(candidates[0], nil, now), nil
}

// passOfLastFrame serves a station that has heard nothing within the schedule.
func (s *schedule) passOfLastFrame(recent []queue.Record) []pass {
	for _, record := range recent {
		for _, satellite := range s.satellites {
			if satellite.NORAD == record.NORAD && s.at.Sub(record.Time) > reach {
				return slices.DeleteFunc(s.around(satellite, record.Time, time.Hour), func(p pass) bool { return p.LOS.IsZero() })
			}
		}
	}
	return nil
}

func (s *schedule) draw(p pass, heard []point, now time.Time) *plot {
	locate := func(points []point, t time.Time) []point {
		look, err := s.cfg.Station.Position.Look(p.orbit, t)
		if err != nil {
			return points
		}
		return append(points, point{
			Time: display.Time{Time: t}, Frequency: look.Doppler(p.satellite.UsualDownlink()),
			Azimuth: display.Azimuth(float64(look.Azimuth)), Elevation: display.Hundredths(float64(look.Elevation)),
		})
	}
	drawn := &plot{Pass: s.view(p), Downlink: p.satellite.UsualDownlink(), Track: []point{}, Marks: []point{}, Heard: len(heard), More: len(heard) == mostRead}
	from, to := p.span(now)
	for i := range time.Duration(trackSteps + 1) {
		drawn.Track = locate(drawn.Track, from.Add(to.Sub(from)*i/trackSteps))
	}
	if here := locate(nil, now); here != nil && !p.over(now) {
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
