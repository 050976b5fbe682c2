package elements

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake/clock"
	formats "github.com/sidsd/sidsd/track/elements"
)

const day = 24 * time.Hour

var uwe3 = &config.Satellite{ElementsID: 39446}

// tle is UWE-3's set of 2020-04-12 from CelesTrak, with another id and day of
// 2020, and so without checksums.
func tle(id, dayOfYear int) string {
	return fmt.Sprintf("1 %05dU 13066AG  20%03d.00000000  .00000173  00000-0  29448-4 0  999\n"+
		"2 %05[1]d  97.5964  97.0445 0070334 163.1260 197.2314 14.7851988734285\n", id, dayOfYear)
}

func on(dayOfYear int) time.Time { return time.Date(2020, 1, dayOfYear, 0, 0, 0, 0, time.UTC) }

type fixture struct {
	testing.TB
	cfg   config.Config
	stamp clock.Stamp
}

func newFixture(t testing.TB) *fixture {
	f := &fixture{TB: t, stamp: clock.Stamp{Boot: "first", Uptime: time.Minute, Wall: on(100)}}
	f.cfg.StateDir = filepath.Join(t.TempDir(), "state")
	f.cfg.Elements.Refresh = 12 * time.Hour
	f.cfg.Satellites = append(f.cfg.Satellites, *uwe3)
	return f
}

func (f *fixture) now() clock.Stamp { return f.stamp }

func (f *fixture) write(path, text string) {
	f.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o750), os.WriteFile(path, []byte(text), 0o600)); err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) setFile(text string) {
	f.cfg.Elements.Files = []string{filepath.Join(filepath.Dir(f.cfg.StateDir), "elements.txt")}
	f.write(f.cfg.Elements.Files[0], text)
}

func (f *fixture) load() *Catalog {
	c, _ := Load(&f.cfg)
	return c
}

func (f *fixture) expectEpoch(c *Catalog, at, want int) {
	f.Helper()
	if got := c.Condition(uwe3, on(at)); !got.Epoch.Equal(on(want)) {
		f.Errorf("on day %d: %v, want the set of day %d", at, got, want)
	}
}

func TestNearestSetAndItsCondition(t *testing.T) {
	f := newFixture(t)
	f.setFile(tle(39446, 120) + tle(39446, 100) + tle(39446, 110) + tle(7530, 104))
	c := f.load()
	for at, want := range map[int]int{1: 100, 104: 100, 106: 110, 110: 110, 116: 120, 300: 120} {
		f.expectEpoch(c, at, want)
	}
	for at, want := range map[int]string{69: "expired", 127: "fresh", 128: "stale", 150: "stale", 151: "expired"} {
		_, err := c.Orbit(uwe3, on(at))
		if got := c.Condition(uwe3, on(at)).State; got != want || errors.Is(err, ErrStale) != (want == "expired") {
			t.Errorf("day %d: %s and %v, want %s", at, got, err, want)
		}
	}
	other := &config.Satellite{ElementsID: 7530}
	if _, err := c.Orbit(other, on(104)); !errors.Is(err, ErrMissing) || c.Condition(other, on(104)).State != "missing" {
		t.Errorf("a satellite that is not configured: %v", err)
	}
	if n := testing.AllocsPerRun(10, func() { _, _ = c.Orbit(uwe3, on(104)) }); n != 0 {
		t.Errorf("Orbit allocates %v times", n)
	}
	if _, err := os.Stat(f.cfg.StateDir); err == nil {
		t.Error("Load made the state folder")
	}
}

func TestAliasAndDecay(t *testing.T) {
	c := newFixture(t).load()
	sets, _ := formats.Parse([]byte(tle(7530, 100)))
	sets[0].Alias, sets[0].MeanMotion, sets[0].Eccentricity, sets[0].BStar = 39446, 16.3, 0.001, 0.005
	c.add(sets)
	if got := c.Condition(uwe3, on(120)).State; got != "decayed" {
		t.Error(got)
	}
}

func TestWarningsAreCapped(t *testing.T) {
	f := newFixture(t)
	f.setFile(strings.Repeat(strings.Replace(tle(1, 100), "97.5964", "97.5x64", 1), 50) + tle(39446, 100))
	c, warnings := Load(&f.cfg)
	if len(warnings) != maxWarnings+1 || !strings.Contains(warnings[maxWarnings].Error(), "45 more") {
		t.Error(warnings)
	}
	f.expectEpoch(c, 100, 100)
}

func TestKeepFollowsAFile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFixture(t)
		f.setFile(tle(39446, 100))
		c := f.load()
		first, _ := c.Orbit(uwe3, on(100))
		core, logs := observer.New(zap.WarnLevel)
		go c.Keep(t.Context(), f.now, zap.New(core))
		synctest.Wait()
		f.setFile("UWE-3\n" + tle(39446, 100) + tle(39446, 110))
		time.Sleep(4 * time.Second)
		f.expectEpoch(c, 110, 110)
		saved, err := os.Stat(c.pastPath(39446))
		if err != nil {
			t.Fatal(err)
		}

		f.setFile("nonsense")
		time.Sleep(time.Hour)
		if err := os.Remove(f.cfg.Elements.Files[0]); err != nil {
			t.Fatal(err)
		}
		time.Sleep(time.Hour)
		if again, _ := c.Orbit(uwe3, on(100)); again != first {
			t.Error("the same set gave another orbit")
		}
		if logs.Len() != 2 {
			t.Errorf("want one warning for each fault: %v", logs.All())
		}
		if now, _ := os.Stat(c.pastPath(39446)); !os.SameFile(saved, now) || !saved.ModTime().Equal(now.ModTime()) {
			t.Error("past sets were written while idle")
		}
		f.expectEpoch(f.load(), 101, 100)
		f.expectEpoch(f.load(), 111, 110)
	})
}

func TestPastSetsAreThinned(t *testing.T) {
	f := newFixture(t)
	var archive strings.Builder
	for d := 1; d <= 360; d++ {
		archive.WriteString(tle(39446, d))
	}
	f.setFile(archive.String())
	f.load().Fetch(context.Background(), f.now)
	f.cfg.Elements.Files = nil
	c := f.load()
	if n := len((*c.orbits.Load())[39446]); n > recentSets+101 {
		t.Errorf("%d sets were kept", n)
	}
	for d := 1; d <= 360; d++ {
		if off := c.Condition(uwe3, on(d)).Epoch.Sub(on(d)).Abs(); off > day || d > 300 && off != 0 {
			t.Errorf("day %d: the nearest set is %v away", d, off)
		}
	}
}

func BenchmarkOrbit(b *testing.B) {
	f := newFixture(b)
	f.setFile(tle(39446, 100) + tle(39446, 110) + tle(39446, 120))
	c, at := f.load(), on(112)
	for b.Loop() {
		_, _ = c.Orbit(uwe3, at)
	}
}
