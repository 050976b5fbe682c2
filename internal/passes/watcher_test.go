package passes

import (
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/sidsd/sidsd/internal/support/wait"
)

func TestAForecastAgreesWithASearchAfterAnyChange(t *testing.T) {
	var f Forecast
	targets := madeUp(t, 1, 2)
	for _, step := range []struct{ target, hour int }{{0, 0}, {0, 1}, {0, 9}, {1, 9}, {1, -30}, {0, -30}} {
		target, now := targets[step.target], minute(60*step.hour)
		c := catalogOf(t, target)
		got := f.Next(c, c.Configured, now, 3)
		want, _ := wuerzburg.Passes(target.Orbit, now, now.Add(24*time.Hour))
		if len(got) != 3 {
			t.Fatalf("%+v: %d passes", step, len(got))
		}
		for i, p := range got {
			if p.LOS.Sub(want[i].LOS).Abs() > time.Second || p.Satellite != c.Configured[0] {
				t.Errorf("%+v: got %v, want %v", step, p.Pass, want[i])
			}
		}
	}
}

func TestAWatcherTellsOfAPassOnceAndRecordsItForSourcesThatDoNotFollow(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		target, store := madeUp(t, 1, 1)[0], &fakeStore{}
		found, _ := wuerzburg.Passes(target.Orbit, epoch, dayEnd)
		pass, c, sets := found[1], catalogOf(t, target), 0
		d := &fakeDaemon{catalog: c, now: found[0].Culmination, doubted: true}
		core, logs := observer.New(zap.InfoLevel)
		w := &Watcher{
			Daemon: d, Forecast: &Forecast{}, Recorder: store.recorder(), Log: zap.New(core),
			Heard: func() []int { return nil }, Set: func(Overhead) { sets++ },
		}
		stop := wait.Background(t.Context(), w.Run)
		for now := pass.AOS.Add(-5 * time.Minute); now.Before(pass.LOS.Add(5 * time.Minute)); now = now.Add(time.Minute) {
			time.Sleep(2 * time.Second)
			d.change(func() { d.now, d.doubted = now, false })
		}
		stop()
		if logs.Len() != 1 || sets != 1 || store.writes != 1 || store.passes[0].Origin != "fixed" {
			t.Fatalf("%d sets, the log %v, and the records %+v", sets, logs.All(), store.passes)
		}
		for source, want := range map[string]int64{"fixed": store.passes[0].ID, "uhf": 0} {
			if got := w.PassOf(c, c.Config.Source(source), c.Configured[0], pass.AOS, pass.AOS); got != want {
				t.Errorf("%s: pass %d, want %d", source, got, want)
			}
		}
		next := found[2].Culmination
		if w.PassOf(c, c.Config.Source("fixed"), c.Configured[0], next, next) == 0 || len(store.passes) != 2 {
			t.Errorf("a frame did not begin its pass: %+v", store.passes)
		}
	})
}
