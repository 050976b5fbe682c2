package identify

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unique"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/track"
)

// A Point is the frequency on which the satellite was heard at one moment.
type Point struct {
	Time      time.Time
	Frequency float64 // hertz
	Kind      Kind
	// Each station's source has an error of its own.
	Station, Source string
	Position        track.Station
}

// A Kind is how a point was measured.
type Kind string

// The first two are values of a frame's frequency_source.
const (
	FromSDR       Kind = "measured"
	FromRig       Kind = "rig"
	FromWaterfall Kind = "waterfall" // by strf
)

// mostRead is the most points that are gathered, from all files together.
const mostRead = 500_000

// Points gathers the points of one satellite from a station's frames and from files.
type Points struct {
	// Satellites are the ids or names that the frames must have; any if empty.
	Satellites   []string
	Since, Until time.Time // zero for no limit

	list             []Point
	ids              []int // that the frames in list were sent under
	guessed, untimed int   // frames that gave no point
}

// A frame is what a record and a row of an export both say.
type frame struct {
	Point
	norad     int
	satellite string
	doubtful  bool // Its time is an estimate.
}

// AddRecord takes in a stored frame.
func (ps *Points) AddRecord(r *queue.Record) error {
	return ps.addFrame(frame{
		Point: Point{
			Time: r.Time, Frequency: float64(r.Frequency), Kind: Kind(intake.FrequencySource(r)),
			Station: r.Callsign, Source: r.Origin, Position: intake.Stored(r).Position,
		},
		norad: r.NORAD, satellite: r.Satellite, doubtful: r.Approximate,
	})
}

func (ps *Points) addFrame(f frame) error {
	names := func(text string) bool {
		return strings.EqualFold(text, f.satellite) || strings.TrimLeft(text, "0") == fmt.Sprint(f.norad)
	}
	switch {
	case len(ps.Satellites) > 0 && !slices.ContainsFunc(ps.Satellites, names), !ps.inPeriod(f.Time):
	case f.Kind != FromSDR && f.Kind != FromRig:
		// A prediction would only ever confirm the elements that it was made from.
		ps.guessed++
	case f.doubtful:
		ps.untimed++
	default:
		if f.norad != 0 && !slices.Contains(ps.ids, f.norad) && len(ps.ids) < 10 {
			ps.ids = append(ps.ids, f.norad)
		}
		return ps.add(f.Point)
	}
	return nil
}

func (ps *Points) inPeriod(t time.Time) bool {
	return !t.Before(ps.Since) && (ps.Until.IsZero() || t.Before(ps.Until))
}

func (ps *Points) add(p Point) error {
	if len(ps.list) == mostRead {
		return fmt.Errorf("there are over %d points; give --since, or fewer files", mostRead)
	}
	// A name that is cut from a line would keep all that line in memory.
	p.Time, p.Station, p.Source = p.Time.UTC(), unique.Make(p.Station).Value(), unique.Make(p.Source).Value()
	ps.list = append(ps.list, p)
	return nil
}

// IDs returns those that the points' frames were sent under.
func (ps *Points) IDs() []int { return ps.ids }

// List returns the points, and notes on the frames that gave none. It fails if there
// are none, or if they are of several satellites and none was chosen.
func (ps *Points) List() (points []Point, notes []string, err error) {
	const how = "only an SDR that has calibrated itself measures, or a rig that something else keeps on the signal"
	switch {
	case len(ps.Satellites) == 0 && len(ps.ids) > 1:
		return nil, nil, fmt.Errorf("the frames are of several satellites, such as %d and %d; "+
			"choose with --satellite, and repeat that if stations use different ids for yours", ps.ids[0], ps.ids[1])
	case len(ps.list) > 0:
	case ps.untimed > 0:
		return nil, nil, fmt.Errorf("the times of %s are approximate, and a fit needs them to the second; "+
			"record a new pass", display.Count(ps.untimed, "frame"))
	case ps.guessed > 0:
		return nil, nil, fmt.Errorf("no frequency was measured in %s, and a prediction proves nothing; %s",
			display.Count(ps.guessed, "frame"), how)
	default:
		return nil, nil, errors.New("there are no frames of that satellite at those times; " +
			`check --satellite, --since and --until, and whether "sidsd queue list" shows them as held`)
	}
	if ps.guessed > 0 {
		notes = append(notes, "Left out: "+display.Count(ps.guessed, "frame")+" with no measured frequency.")
	}
	if ps.untimed > 0 {
		notes = append(notes, "Left out: "+display.Count(ps.untimed, "frame")+" with an approximate time.")
	}
	return ps.list, notes, nil
}
