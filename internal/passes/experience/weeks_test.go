package experience

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/track"
)

var (
	seeds      = flag.Uint64("seeds", 1, "in how many skies to tell each story")
	satellites = flag.Int("satellites", 0, "how many satellites each sky has, if not the story's own number")
	replan     = flag.Duration("replan", 6*time.Hour, "how often a new plan is made; the daemon's is 3h")
)

// inSkies tells a story in each sky.
func inSkies(t *testing.T, size int, story func(*testing.T, func() *world)) {
	testenv.Slow(t)
	t.Parallel()
	if *satellites > 0 {
		size = *satellites
	}
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			story(t, func() *world {
				w := newWorld(t, seed, size)
				w.replan = *replan
				return w
			})
		})
	}
}

const cutOff = 200 // decibels

func TestAHealthyMonthRaisesNothingAndAnAntennaThatIsCutOffIsReportedWithinADay(t *testing.T) {
	inSkies(t, 45, func(t *testing.T, newWorld func() *world) {
		w := newWorld()
		w.sdr, w.configured = w.seed%2 == 1, w.seed%4 < 2
		w.run(30 * day)
		w.expect()
		for _, news := range w.News {
			if news.Code == "fell_silent" {
				t.Errorf("false news: %s", news.Text)
			}
		}
		if m := w.skyMap(); len(m.Blocked) > 0 {
			t.Errorf("an open sky gets %s", m.Suggestion())
		}
		cut := w.now
		w.loss = cutOff
		w.run(day)
		w.expect("source_deaf")
		t.Logf("reported after %.1f h", w.raised["source_deaf"].Sub(cut).Hours())

		// The deaf days were the station's, so no satellite pays for them.
		w.run(2 * day)
		w.loss = 0
		w.run(12 * time.Hour)
		w.expect("source_deaf")
		if left := w.troubles(); len(left) > 0 || len(w.Gone) > 0 {
			t.Errorf("after the repair: %v, and silent %v", left, w.Gone)
		}
	})
}

func TestLearningHearsMostOfWhatKnowingWould(t *testing.T) {
	inSkies(t, 90, func(t *testing.T, newWorld func() *world) {
		secondWeek := func(w *world) float64 {
			w.frames = 0
			w.run(7 * day)
			return float64(w.frames)
		}
		learning, blind, knowing := newWorld(), newWorld(), newWorld()
		learning.run(7 * day)
		for _, w := range []*world{blind, knowing} {
			w.group.Sources[0].Learns, w.now, w.replan = false, learning.now, day
		}
		knowing.targets = slices.DeleteFunc(knowing.targets,
			func(s passes.Target) bool { return !knowing.sky[s.NORAD].alive })
		best := secondWeek(knowing)
		with, without := secondWeek(learning)/best, secondWeek(blind)/best
		t.Logf("of %.0f frames, %.1f %% with learning and %.1f %% without", best, 100*with, 100*without)
		if with < 0.85 || without > with-0.05 {
			t.Error("learning gains too little")
		}

		// One in six of the dead revives, each at its own time of its rest.
		revived, w := learning.now, learning
		var ids []int
		for norad := 1; norad <= len(w.sky); norad += 9 {
			w.sky[norad].alive, w.sky[norad].duty, ids = true, 1, append(ids, norad)
		}
		w.lessons = nil
		w.run(7 * day)
		var longest time.Duration
		for _, norad := range ids {
			first := slices.IndexFunc(w.lessons, func(l *Lesson) bool { return l.NORAD == norad && l.Frames > 0 })
			if first < 0 {
				t.Errorf("satellite %d revived, and was not heard within a week", norad)
				continue
			}
			longest = max(longest, w.lessons[first].End.Sub(revived))
		}
		t.Logf("of %d that revived, the last was heard after %.1f days", len(ids), longest.Hours()/24)
		w.expect()
	})
}

func TestOneSatelliteThatFallsSilentAndReturnsIsNews(t *testing.T) {
	inSkies(t, 18, func(t *testing.T, newWorld func() *world) {
		w := newWorld()
		w.sky[3].duty = 1
		w.run(5 * day)
		if got := w.newsOf(3); !slices.Equal(got, []string{"first_heard"}) {
			t.Errorf("while it is alive: %v", got)
		}
		w.News, w.sky[3].alive = nil, false
		w.run(7 * day)
		w.sky[3].alive = true
		w.run(4 * day)
		if got := w.newsOf(3); !slices.Equal(got, []string{"fell_silent", "heard_again"}) {
			t.Errorf("got %v", got)
		}
		w.expect()
	})
}

func TestWaterInTheCableIsAFallUntilItIsMended(t *testing.T) {
	for _, sdr := range []bool{false, true} {
		t.Run(fmt.Sprint("sdr ", sdr), func(t *testing.T) {
			inSkies(t, 24, func(t *testing.T, newWorld func() *world) {
				w := newWorld()
				w.sdr = sdr
				w.run(7 * day)
				wet := w.now
				w.loss = 10
				w.run(5 * day)
				t.Logf("reported after %.1f h", w.raised["reception_fallen"].Sub(wet).Hours())
				if w.raised["reception_fallen"].IsZero() || len(w.troubles()) != 1 {
					t.Errorf("raised %v, and now %v", w.raised, w.troubles())
				}
				w.loss = 0
				if w.run(3 * day); len(w.troubles()) > 0 {
					t.Errorf("after the repair: %v", w.troubles())
				}
			})
		})
	}
}

func TestANewStationThatHearsNothingIsTold(t *testing.T) {
	for name, c := range map[string]struct {
		configured, garbled bool
		code                string
		goodPasses          int
	}{
		"configured": {true, false, "source_silent", 10},
		"discovered": {false, false, "source_silent", 20},
		"garbled":    {true, true, "signal_undecoded", 10},
	} {
		w := newWorld(t, 1, 3)
		w.targets = w.targets[2:]
		w.configured, w.garbled, w.sdr = c.configured, c.garbled, true
		if w.sky[3].duty, w.sky[3].margin = 1, 15; !c.garbled {
			w.loss = cutOff
		}
		w.run(12 * day)
		w.expect(c.code)
		good := 0
		for _, l := range w.lessons {
			if l.good() && !l.End.After(w.raised[c.code]) {
				good++
			}
		}
		if good != c.goodPasses && (!c.garbled || good != undecodedPasses) {
			t.Errorf("%s: told after %d good passes", name, good)
		}
		w.loss, w.garbled = 0, false
		if w.run(day); len(w.troubles()) > 0 {
			t.Errorf("%s: once it hears: %v", name, w.troubles())
		}
	}
}

func (w *world) skyMap() SkyMap {
	cfg := &config.Config{Sources: []config.Source{{Name: "uhf",
		Follow: &config.Follow{Blocked: w.group.Sources[0].View.Blocked}}}}
	return w.SkyMaps(cfg)[0]
}

func TestTheMapFindsAHouseAndSomeTrees(t *testing.T) {
	inSkies(t, 45, func(t *testing.T, newWorld func() *world) {
		w := newWorld()
		w.hidden.Blocked = []config.Obstacle{
			{Azimuth: [2]track.Degrees{120, 210}, Below: 50}, {Azimuth: [2]track.Degrees{330, 45}, Below: 20},
		}
		w.run(14 * day)
		m := w.skyMap()
		var drawn strings.Builder
		if err := WriteText(&drawn, []SkyMap{m}); err != nil || !strings.Contains(drawn.String(), m.Suggestion()) {
			t.Error(err)
		}
		t.Log(drawn.String())
		var suggested config.View
		for _, s := range m.Blocked {
			suggested.Blocked = append(suggested.Blocked, config.Obstacle{
				Azimuth: [2]track.Degrees{track.Degrees(s.Azimuth[0]), track.Degrees(s.Azimuth[1])},
				Below:   track.Degrees(s.Below),
			})
		}
		var hidden, found, wrong int
		for i := range columns * rows {
			azimuth, elevation := track.Degrees(i/rows*CellWidth+7), track.Degrees(i%rows*CellHeight+5)
			isHidden, isSuggested := !w.hidden.Sees(azimuth, elevation), !suggested.Sees(azimuth, elevation)
			switch {
			case isHidden && isSuggested:
				hidden, found = hidden+1, found+1
			case isHidden:
				hidden++
			case isSuggested:
				wrong++
			}
		}
		if t.Logf("%d of %d hidden cells, and %d open ones", found, hidden, wrong); found < hidden*3/4 || wrong > 2 {
			t.Error("the suggestion is poor")
		}
		if w.group.Sources[0].View = suggested; len(w.skyMap().Blocked) > 0 {
			t.Errorf("what the config has is suggested again: %v", w.skyMap().Blocked)
		}
		w.expect()
	})
}
