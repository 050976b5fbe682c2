package identify

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/track"
	formats "github.com/sidsd/sidsd/track/elements"
)

// ours is the id of the satellite in testdata/orbits/launch.json.
const ours = 61234

// A curve is a pass as Skyfield computed it.
type curve struct {
	Line1, Line2 string
	Station      [3]float64
	Start        time.Time
	Peak         float64
	Shifts       []float64
	carrier      float64
	step         time.Duration
}

// curves returns those whose peaks are in a range of elevations.
func curves(t testing.TB, lowest, highest float64) (found []curve) {
	data, err := os.ReadFile(testenv.Fixture(t, "orbits/launch.json"))
	var file struct {
		Carrier float64
		Step    int
		Passes  []curve
	}
	if err != nil || json.Unmarshal(data, &file) != nil {
		t.Fatal("launch.json cannot be read: ", err)
	}
	for _, c := range file.Passes {
		c.carrier, c.step = file.Carrier, time.Duration(file.Step)*time.Second
		if c.Peak >= lowest && c.Peak < highest {
			found = append(found, c)
		}
	}
	return found
}

// A drift gives the transmitter's error at a share of the way through a pass.
type drift func(progress float64) float64

func steady(float64) float64 { return 0 }

// hear returns a curve's points with noise, a drift, and an offset of up to 5 kHz.
func (c curve) hear(random *rand.Rand, noise float64, wander drift) (points []Point) {
	offset := between(random, -5000, 5000)
	for i, shift := range c.Shifts {
		miss := noise*random.NormFloat64() + wander(float64(i)/float64(len(c.Shifts)))
		points = append(points, Point{
			Time: c.Start.Add(time.Duration(i) * c.step), Kind: FromSDR, Station: fmt.Sprint(c.Station),
			Frequency: c.carrier + shift + offset + miss,
			Position: track.Station{
				Latitude: track.Degrees(c.Station[0]), Longitude: track.Degrees(c.Station[1]),
				Altitude: track.Metres(c.Station[2]),
			},
		})
	}
	return points
}

func between(random *rand.Rand, low, high float64) float64 { return low + (high-low)*random.Float64() }

// ahead returns the elements of an object that is so many seconds ahead of ours in its orbit.
func (c curve) ahead(norad int, seconds float64) formats.Set {
	sets, _ := formats.Parse([]byte(c.Line1 + "\n" + c.Line2))
	set := sets[0]
	set.NORAD, set.MeanAnomaly = norad, set.MeanAnomaly+seconds*set.MeanMotion*360/86400
	return set
}

// launch returns 60 objects in a row, with ours at any place, and how far each is ahead of it.
// They were pushed out in different directions, so their planes and periods differ a little.
func (c curve) launch(random *rand.Rand, leastGap, mostGap float64) (sets []formats.Set, ahead map[int]float64) {
	places := make([]float64, 60)
	for i := 1; i < len(places); i++ {
		places[i] = places[i-1] + between(random, leastGap, mostGap)
	}
	mine, ahead := random.IntN(len(places)), map[int]float64{}
	for i, place := range places {
		norad := ours + i - mine
		ahead[norad] = place - places[mine]
		set := c.ahead(norad, ahead[norad])
		if i != mine {
			faster := between(random, -0.002, 0.002) // revolutions a day
			set.MeanMotion += faster
			set.MeanAnomaly -= faster * 360 * c.Start.Add(4*time.Minute).Sub(set.Epoch).Hours() / 24
			set.Inclination += between(random, -0.005, 0.005)
		}
		sets = append(sets, set)
	}
	return sets, ahead
}

func identify(t testing.TB, points []Point, sets ...formats.Set) *Result {
	t.Helper()
	candidates, err := newCandidates(sets)
	if err != nil {
		t.Fatal(err)
	}
	result, err := Identify(t.Context(), points, candidates, false)
	if err != nil {
		t.Fatal(err)
	}
	return result
}
