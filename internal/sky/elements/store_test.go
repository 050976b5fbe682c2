package elements

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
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
	"github.com/sidsd/sidsd/track/sgp4"
)

const day = 24 * time.Hour

var uwe3 = IDs{First: 39446}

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
	ids   []int
	stamp clock.Stamp
}

func newFixture(t testing.TB) *fixture {
	f := &fixture{TB: t, stamp: clock.Stamp{Boot: "first", Uptime: time.Minute, Wall: on(100)}}
	f.cfg.StateDir = filepath.Join(t.TempDir(), "state")
	f.cfg.Elements.Refresh = 12 * time.Hour
	f.ids = []int{uwe3.First}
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

func (f *fixture) load() *Store {
	c, _ := Load(&f.cfg, f.ids, nil)
	return c
}

func (f *fixture) expectEpoch(c *Store, at, want int) {
	f.Helper()
	if got := c.Sets().Condition(uwe3, on(at)); !got.Epoch.Equal(on(want)) {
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
		_, err := c.Sets().Orbit(uwe3, on(at))
		if got := c.Sets().Condition(uwe3, on(at)).State; got != want || errors.Is(err, ErrStale) != (want == "expired") {
			t.Errorf("day %d: %s and %v, want %s", at, got, err, want)
		}
	}
	other := IDs{First: 7530}
	if _, err := c.Sets().Orbit(other, on(104)); !errors.Is(err, ErrMissing) || c.Sets().Condition(other, on(104)).State != "missing" {
		t.Errorf("a satellite that is not configured: %v", err)
	}
	if n := testing.AllocsPerRun(10, func() { _, _ = c.Sets().Orbit(uwe3, on(104)) }); n != 0 {
		t.Errorf("Orbit allocates %v times", n)
	}
	if _, err := os.Stat(f.cfg.StateDir); err == nil {
		t.Error("Load made the state folder")
	}
}

func TestAliasAndDecay(t *testing.T) {
	f := newFixture(t)
	lines := strings.Split(strings.NewReplacer("14.78519887", "16.30000000", "0070334", "0010000", "29448-4", "50000-2").Replace(tle(7530, 100)), "\n")
	f.setFile(fmt.Sprintf(`[{"norad_cat_id": 39446, "tle1": %q, "tle2": %q}]`, lines[0], lines[1]))
	c := f.load()
	if got := c.Sets().Condition(uwe3, on(120)).State; got != "decayed" {
		t.Error(got)
	}
}

func TestWarningsAreCapped(t *testing.T) {
	f := newFixture(t)
	f.setFile(strings.Repeat(strings.Replace(tle(1, 100), "97.5964", "97.5x64", 1), 50) + tle(39446, 100))
	c, warnings := Load(&f.cfg, f.ids, nil)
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
		first, _ := c.Sets().Orbit(uwe3, on(100))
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
		if again, _ := c.Sets().Orbit(uwe3, on(100)); again != first {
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

func TestASetThatIsTakenOutIsNotUsed(t *testing.T) {
	for name, c := range map[string]struct {
		before, after string
		at, want      int // days; 0 for no set
	}{
		"corrected by an earlier set":  {tle(39446, 110), tle(39446, 100), 110, 100},
		"corrected by a later set":     {tle(39446, 100), tle(39446, 105), 100, 105},
		"one of two":                   {tle(39446, 100) + tle(39446, 102), tle(39446, 102), 100, 102},
		"with no successor":            {tle(39446, 100) + tle(7530, 100), tle(7530, 100), 100, 0},
		"emptied":                      {tle(39446, 100), "# none\n", 100, 0},
		"replaced long after, so kept": {tle(39446, 100), tle(39446, 120), 101, 100},
		"spoilt, so kept":              {tle(39446, 100), "<html>", 100, 100},
	} {
		f := newFixture(t)
		f.setFile(c.before)
		running := f.load()
		running.Fetch(t.Context(), f.now)
		f.setFile(c.after + "\n")
		restarted := f.load()
		running.Fetch(t.Context(), f.now)
		for _, store := range []*Store{running, restarted, f.load()} {
			got := store.Sets().Condition(uwe3, on(c.at))
			if c.want == 0 && got.State != "missing" || c.want != 0 && !got.Epoch.Equal(on(c.want)) {
				t.Errorf("%s: %v, want the set of day %d", name, got, c.want)
			}
		}
	}
}

func TestACorrectedSetDoesNotComeBackAsHistory(t *testing.T) {
	f := newFixture(t)
	for _, dayOfYear := range []int{110, 100, 200} {
		f.setFile(tle(39446, dayOfYear))
		f.load().Fetch(t.Context(), f.now)
	}
	f.expectEpoch(f.load(), 110, 100)
	f.cfg.Elements.Files = nil
	if got := f.load().Sets().Condition(uwe3, on(200)); got.State != "missing" {
		t.Errorf("with the file out of the config: %v", got)
	}
}

func TestSetsOfTheFirstFormatAreSortedByOrigin(t *testing.T) {
	for urls, want := range []int{100, 110} { // Without a URL, the set of day 110 can only have come from the file.
		f := newFixture(t)
		f.cfg.Elements.URLs = []string{"http://127.0.0.1:1/"}[:urls]
		sets, _ := formats.Parse([]byte(tle(39446, 10) + tle(39446, 110)))
		text, _ := json.Marshal(pastFile{Format: 1, Sets: []sgp4.Elements{sets[0].Elements, sets[1].Elements}})
		f.write(f.load().pastPath(39446), string(text))
		f.setFile(tle(39446, 100))
		if err := f.load().savePast(); err != nil {
			t.Fatal(err)
		}
		f.expectEpoch(f.load(), 110, want)
		f.expectEpoch(f.load(), 10, 10)
	}
}

func TestADownloadThatIsTakenBackIsNotUsed(t *testing.T) {
	f, days := newFixture(t), make(chan int, 1)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, tle(39446, <-days)) }))
	defer server.Close()
	f.cfg.Elements.URLs = []string{server.URL}
	for _, dayOfYear := range []int{99, 110, 100} {
		days <- dayOfYear
		f.stamp.Uptime += day
		f.load().Fetch(t.Context(), f.now)
	}
	f.expectEpoch(f.load(), 110, 100)
	f.expectEpoch(f.load(), 99, 99)
}

func TestPastSetsAreThinned(t *testing.T) {
	f := newFixture(t)
	var archive strings.Builder
	for d := 1; d <= 360; d++ {
		archive.WriteString(tle(39446, d))
	}
	f.setFile(archive.String())
	f.load().Fetch(context.Background(), f.now)
	f.setFile("nonsense")
	c := f.load()
	if n := len(c.Sets().byID[39446].former); n > recentSets+101 {
		t.Errorf("%d sets were kept", n)
	}
	for d := 1; d <= 360; d++ {
		if off := c.Sets().Condition(uwe3, on(d)).Epoch.Sub(on(d)).Abs(); off > day || d > 300 && off != 0 {
			t.Errorf("day %d: the nearest set is %v away", d, off)
		}
	}
}

func BenchmarkOrbit(b *testing.B) {
	f := newFixture(b)
	f.setFile(tle(39446, 100) + tle(39446, 110) + tle(39446, 120))
	c, at := f.load(), on(112)
	for b.Loop() {
		_, _ = c.Sets().Orbit(uwe3, at)
	}
}
