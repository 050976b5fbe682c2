package experience

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/sky/elements"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/sgp4"
)

var epoch = time.Date(2026, time.August, 8, 0, 0, 0, 0, time.UTC)

// A world has weeks go by in a second. The planner and the experience are the real ones. There is no
// daemon: a slot becomes a pass with all in order, and its frames are drawn from a model of the link.
type world struct {
	*Experience
	t          *testing.T
	seed       uint64
	now        time.Time
	group      passes.Group
	targets    []passes.Target
	sky        map[int]*sender
	configured bool
	replan     time.Duration

	loss    float64     // decibels, as of water in a cable
	hidden  config.View // what really stands round the antenna
	sdr     bool        // signals are seen
	garbled bool        // and never decoded

	lastID  int64
	busy    time.Time // the end of the last pass
	frames  int
	raised  map[string]time.Time // when each trouble first showed
	lessons []*Lesson
}

// A sender is the truth about a satellite.
type sender struct {
	alive    bool
	interval time.Duration // between its frames
	margin   float64       // decibels to spare at a range of 1,000 km
	duty     float64       // the share of its passes in which it is switched on
}

// newWorld has satellites in random low orbits, of which one in three is alive.
func newWorld(t *testing.T, seed uint64, satellites int) *world {
	w := &world{
		Experience: New(), t: t, seed: seed, now: epoch, replan: 6 * time.Hour, configured: true,
		sky: map[int]*sender{}, raised: map[string]time.Time{},
	}
	w.group = passes.Group{
		Station: track.Station{Latitude: 49.7813, Longitude: 9.9738, Altitude: 310},
		Sources: []passes.Source{{Name: "uhf", Tunes: true, Learns: true}},
		Regards: func(source string, norad int, now time.Time) passes.Regard { return w.Regard(source, norad, now) },
	}
	random := rand.New(rand.NewPCG(seed, 0))
	for norad := 1; norad <= satellites; norad++ {
		orbit, err := elements.NewOrbit(sgp4.Elements{
			Epoch: epoch, MeanMotion: 14.4 + 1.1*random.Float64(), Eccentricity: 0.001,
			Inclination:    50 + 50*random.Float64(),
			RightAscension: 360 * random.Float64(), MeanAnomaly: 360 * random.Float64(),
		})
		if err != nil {
			t.Fatal(err)
		}
		w.targets = append(w.targets, passes.Target{
			NORAD: norad, Name: fmt.Sprint("SAT-", norad), Orbit: orbit,
			Downlinks: map[string]passes.Downlink{"uhf": {Frequency: 437e6,
				Signal: config.Signal{Mode: "GMSK", Baud: 9600}}},
		})
		w.sky[norad] = &sender{
			alive: norad%3 == 0, interval: time.Duration(10+random.IntN(81)) * time.Second,
			margin: 3 + 6*random.Float64(), duty: []float64{1, 1, 0.9, 0.6}[random.IntN(4)],
		}
	}
	return w
}

// run lets time pass. A new plan takes over when the pass that is under way has ended.
func (w *world) run(d time.Duration) {
	for end := w.now.Add(d); w.now.Before(end); w.now = w.now.Add(w.replan) {
		for _, slot := range w.group.Schedule(w.t.Context(), w.targets, w.now, w.now.Add(w.replan)).Slots {
			if slot.Start.Before(w.busy) {
				slot.Start = w.busy
			}
			if slot.End.Sub(slot.Start) >= 30*time.Second {
				w.follow(&slot)
				w.busy = slot.End.Add(10 * time.Second)
			}
		}
	}
}

func (w *world) follow(slot *passes.Slot) {
	p, _ := w.group.Pass(slot, "uhf")
	w.lastID++
	p.ID, p.Account.Listened = w.lastID, p.End.Sub(p.Start)
	frames := w.listen(slot, &p.Account)
	for _, at := range frames {
		w.Received(Reception{Source: "uhf", Time: at, NORAD: p.NORAD, Name: p.Name, First: w.Heard[p.NORAD].IsZero()})
	}
	p.Frames, w.frames = len(frames), w.frames+len(frames)
	p.Outcome = p.Judge()
	l := &Lesson{Pass: &p, Times: frames, Configured: w.configured, View: w.group.Sources[0].View}
	w.Learn(l)
	w.lessons = append(w.lessons, l)
	for _, trouble := range w.troubles() {
		if w.raised[trouble.Code].IsZero() {
			w.raised[trouble.Code] = p.End
			w.t.Logf("%s: %s: %s", p.End.Sub(epoch).Round(time.Minute), trouble.Code, trouble.Text)
		}
	}
}

func (w *world) troubles() []Trouble {
	return w.Troubles("uhf", func(int) bool { return w.configured })
}

// listen returns when frames were decoded. Their fate depends on the time and not on
// the schedule, so that schedules can be compared. Each frame fades by some 4 dB, and each pass by 2.
func (w *world) listen(slot *passes.Slot, account *passes.Account) (frames []time.Time) {
	s := w.sky[slot.NORAD]
	draws := func(t time.Time) *rand.Rand {
		return rand.New(rand.NewPCG(w.seed<<32+uint64(slot.NORAD), uint64(t.Unix())))
	}
	for at := slot.Start.Truncate(s.interval).Add(s.interval); s.alive && at.Before(slot.End); at = at.Add(s.interval) {
		look, _ := w.group.Station.Look(slot.Orbit, at)
		thisPass := draws(at.Truncate(time.Hour).Add(-time.Second))
		if thisPass.Float64() > s.duty || !w.hidden.Sees(look.Azimuth, look.Elevation) {
			continue
		}
		margin := s.margin - w.loss - 20*math.Log10(look.Range/1000)
		margin += 2*thisPass.NormFloat64() + 4*draws(at).NormFloat64()
		if look.Elevation < 10 {
			margin -= float64(10-look.Elevation) * 0.8
		}
		if w.sdr && margin > -12 {
			account.SNR = max(account.SNR, 52+margin)
		}
		if margin > 0 && !w.garbled {
			frames = append(frames, at)
		}
	}
	return frames
}

// expect fails unless just these troubles have ever been raised.
func (w *world) expect(codes ...string) {
	w.t.Helper()
	for _, code := range codes {
		if w.raised[code].IsZero() {
			w.t.Errorf("%s was not raised", code)
		}
	}
	if len(w.raised) > len(codes) {
		w.t.Errorf("raised %v, want only %v", w.raised, codes)
	}
}

// newsOf returns the codes of the news that is kept of a satellite.
func (w *world) newsOf(norad int) (codes []string) {
	for _, news := range w.News {
		if news.NORAD == norad {
			codes = append(codes, news.Code)
		}
	}
	return codes
}
