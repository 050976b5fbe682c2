package experience

import (
	"encoding/json"
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/internal/support/statefolder"
)

// saved returns a world with some days behind it, whose experience is in a folder.
func saved(t *testing.T, folder string) *world {
	w := newWorld(t, 1, 9)
	w.Experience, _ = Load(folder)
	w.sdr = true
	w.run(3 * day)
	if err := w.Save(w.now); err != nil {
		t.Fatal(err)
	}
	return w
}

func TestWhatIsLoadedIsWhatWasSavedAndAPassCountsOnce(t *testing.T) {
	folder := t.TempDir()
	w := saved(t, folder)
	loaded, err := Load(folder)
	for _, l := range w.lessons {
		loaded.Learn(l)
	}
	want, _ := json.Marshal(&w.memory)
	if got, _ := json.Marshal(&loaded.memory); err != nil || string(got) != string(want) || len(w.News) == 0 {
		t.Errorf("%v: got\n%s, want\n%s", err, got, want)
	}
}

func TestAFileFromTheFutureIsLeftAlone(t *testing.T) {
	folder, future := t.TempDir(), `{"Format": 2, "Sources": []}`
	path := statefolder.Folder(folder).Experience()
	if err := os.WriteFile(path, []byte(future), 0o600); err != nil {
		t.Fatal(err)
	}
	saved(t, folder)
	_, err := Load(folder)
	if text, _ := os.ReadFile(path); string(text) != future || !errors.Is(err, statefile.ErrNewerFormat) {
		t.Errorf("%v, and the file is now %s", err, text)
	}
}

func FuzzWhateverTheFileHoldsCanBeUsed(f *testing.F) {
	f.Add(`{"Format":1,"Sources":{"a":null,"uhf":{"First":"2026-08-01T00:00:00Z",` +
		`"Satellites":{"3":null,"6":{"Weight":-1,"Tries":-1}},` +
		`"Quiet":{"Good":99,"Satellites":{"3":null,"7":{"Good":2000000000}}},` +
		`"Yield":{"Fallen":"2026-08-01T00:00:00Z"},` +
		`"Sky":{"Halved":"2026-08-01T00:00:00Z","Steps":[[1,-1]],"Heard":[[-5]]}}}}`)
	f.Fuzz(func(t *testing.T, text string) {
		folder := t.TempDir()
		if err := os.WriteFile(statefolder.Folder(folder).Experience(), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		w := newWorld(t, 1, 6)
		w.Experience, _ = Load(folder)
		w.run(6 * time.Hour)
		if err := WriteText(new(strings.Builder),
			w.SkyMaps(&config.Config{Sources: []config.Source{{Name: "uhf"}}})); err != nil {
			t.Error(err)
		}
		if r := w.Regard("uhf", 6, w.now); !(r.Weight > 0 && r.Weight <= 1) {
			t.Errorf("%+v", r)
		}
	})
}

func TestOnlySilenceCountsAgainstASatellite(t *testing.T) {
	w := newWorld(t, 1, 3)
	w.run(2 * day)
	for name, c := range map[string]struct {
		change      func(*passes.Account)
		against     bool
		troubleCode string
	}{
		"silent":    {func(*passes.Account) {}, true, ""},
		"undecoded": {func(a *passes.Account) { a.SNR = 40 }, false, ""},
		"held":      {func(a *passes.Account) { a.Held = 1 }, false, ""},
		"paused": {func(a *passes.Account) {
			a.Lost, a.Listened = map[passes.Cause]passes.Loss{passes.CausePaused: {Time: a.Listened, Shown: true}}, 0
		}, false, ""},
		"overload": {func(a *passes.Account) {
			a.Lost, a.Listened = map[passes.Cause]passes.Loss{passes.CauseOverload: {Time: a.Listened}}, 0
		}, false, "passes_missed"},
	} {
		e := New()
		for _, l := range w.lessons {
			if p := *l.Pass; p.NORAD == 1 {
				c.change(&p.Account)
				p.Outcome = p.Judge()
				e.Learn(&Lesson{Pass: &p})
			}
		}
		e.Received(Reception{Source: "uhf", NORAD: 3, Time: w.now})
		var code string
		for _, trouble := range e.Troubles("uhf", func(int) bool { return true }) {
			code += trouble.Code
		}
		if r := e.Regard("uhf", 1, w.now); (r.Weight < untriedWeight) != c.against || code != c.troubleCode {
			t.Errorf("%s: %+v, and the trouble %q", name, r, code)
		}
	}
}
