package definitions

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/telemetry/decoders"
)

func write(t *testing.T, path, content string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(content), 0o644)); err != nil {
		t.Fatal(err)
	}
}

// giving is a definition whose one field has a fixed value.
func giving(id string, n int) string {
	return fmt.Sprintf("meta: {id: %s}\ninstances: {n: {value: %d}}\n", id, n)
}

// valueOf returns that value, or 0.
func valueOf(c decoders.Choice) int64 {
	if c.Definition == nil {
		return 0
	}
	fields, _ := c.Definition.Decode(nil)
	return fields[0].Value.(int64)
}

func named(decoder string, byUser bool) *catalog.Satellite {
	return &catalog.Satellite{Name: "SAT", Decoder: decoder, DecoderListed: !byUser}
}

type warnings []string

func (w *warnings) add(line string) { *w = append(*w, line) }

func (w *warnings) expect(t *testing.T, texts ...string) {
	t.Helper()
	if !slices.EqualFunc(*w, texts, strings.Contains) {
		t.Errorf("the warnings are %q, want %q", *w, texts)
	}
	*w = nil
}

func TestAChangedImportIsReadAndABrokenOneIsNot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir, warned := t.TempDir(), new(warnings)
		write(t, dir+"/a.ksy", "meta: {id: a, imports: [parts/b]}\ndoc: |\n  :field n: b.n\n  :field m: b.m\nseq: [{id: b, type: b}]")
		write(t, dir+"/parts/b.ksy", giving("b", 1))
		link := filepath.Join(t.TempDir(), "link.ksy")
		if err := os.Symlink(dir+"/a.ksy", link); err != nil {
			t.Skip(err)
		}
		file, err := Open(link, warned.add)
		if err != nil {
			t.Fatal(err)
		}
		warned.expect(t, "a.ksy:4: the field m never gets a value")
		for _, step := range []struct {
			content, warning string
			want             int64
		}{{giving("b", 22), "never gets", 22}, {"meta: [", "the earlier version stays in use", 22}, {giving("b", 333), "never gets", 333}} {
			write(t, dir+"/parts/b.ksy", step.content)
			for range 2 {
				time.Sleep(lookInterval)
				if c := file.Choice(); valueOf(c) != step.want || (c.Problem != nil) != (step.content == "meta: [") {
					t.Errorf("after %q: got %d, %v", step.content, valueOf(c), c.Problem)
				}
			}
			warned.expect(t, step.warning)
		}
	})
}

func TestADecoderIsFoundByIDOrFileNameInsideTheFolders(t *testing.T) {
	dir, warned := t.TempDir(), new(warnings)
	for path, content := range map[string]string{
		"one/Other.ksy": giving("alpha", 1), "one/alpha.ksy": giving("beta", 2), "one/.gamma.ksy": giving("gamma", 9), "one/broken.ksy": "meta: [",
		"two/beta.ksy": giving("beta", 9), "two/copy.ksy": giving("gamma", 9), "two/gamma.ksy": giving("gamma", 3), "out.ksy": giving("out", 9),
	} {
		write(t, filepath.Join(dir, path), content)
	}
	library := NewLibrary(config.Decoders{Folders: []string{dir + "/one", dir + "/two"}}, dir, warned.add)
	for name, want := range map[string]int64{"alpha": 1, "other": 1, "beta": 2, "GAMMA": 3, "../out": 0, "absent": 0} {
		c := library.Choose(named(name, false))
		if valueOf(c) != want || errors.Is(c.Problem, ErrMissing) != (want == 0) || c.ByUser {
			t.Errorf("%s: got %d, %v, want %d", name, valueOf(c), c.Problem, want)
		}
	}
	warned.expect(t)
	for range 2 {
		library.Choose(named("absent", true))
		library.Choose(named("broken", true))
	}
	warned.expect(t, `SAT: there is no definition of "absent"; put absent.ksy in a folder`, "broken.ksy:1: ")
}

func TestDownloadsFillOnlyWhatIsMissing(t *testing.T) {
	var asked []string
	files := map[string]string{
		"/a/first.ksy": giving("first", 1), "/a/second.ksy": "<html>Sign in</html>", "/b/second.ksy": giving("second", 2),
		"/a/third.ksy": "meta: {id: third, imports: [../first]}", "/b/third.ksy": "meta: {id: third, imports: [first]}",
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		asked = append(asked, r.URL.Path)
		fmt.Fprint(w, files[r.URL.Path])
	}))
	defer server.Close()
	dir, warned, now := t.TempDir(), new(warnings), clock.Host{}.Now()
	write(t, dir+"/ksy/own.ksy", giving("own", 3))
	settings := config.Decoders{Folders: []string{dir + "/ksy"}, URLs: []string{server.URL + "/a/{name}.ksy", server.URL + "/b/{name}.ksy"}}
	round := func(names []string, want ...string) {
		t.Helper()
		asked = nil
		library := NewLibrary(settings, dir, warned.add) // as after a restart
		library.Download(t.Context(), func() clock.Stamp { return now }, names)
		if !slices.Equal(asked, want) {
			t.Errorf("asked for %q, want %q", asked, want)
		}
		for name, want := range map[string]int64{"first": 1, "second": 2, "own": 3, "third": 0} {
			if got := valueOf(library.Choose(named(name, true))); got != want {
				t.Errorf("%s gives %d, want %d", name, got, want)
			}
		}
	}
	names := []string{"own", "first", "second", "third", "", "../up", "a/b", "x?y", "x#y", "@host", "%2e%2e"}
	round(names, "/a/first.ksy", "/a/second.ksy", "/a/third.ksy", "/b/second.ksy", "/b/third.ksy")
	warned.expect(t, "is a web page", "outside the decoder's folder", "imports are not downloaded")
	round(names)

	files["/a/first.ksy"], now.Uptime, now.Wall = "meta: [", now.Uptime+refresh, now.Wall.Add(refresh)
	round([]string{"first"}, "/a/first.ksy")
	warned.expect(t, "first.ksy:1: ")
}

func TestOnlyAMissingDefinitionLeavesItsHostOpenToOthers(t *testing.T) {
	for status, want := range map[int][]string{
		http.StatusNotFound:        {"/absent.ksy", "/first.ksy", "/later.ksy"},
		http.StatusGone:            {"/absent.ksy", "/first.ksy", "/later.ksy"},
		http.StatusTooManyRequests: {"/absent.ksy"},
	} {
		var asked []string
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if asked = append(asked, r.URL.Path); r.URL.Path == "/absent.ksy" {
				w.WriteHeader(status)
			}
			fmt.Fprint(w, giving("any", 1))
		}))
		t.Cleanup(server.Close)
		warned := new(warnings)
		library := NewLibrary(config.Decoders{URLs: []string{server.URL + "/{name}.ksy"}}, t.TempDir(), warned.add)
		library.Download(t.Context(), clock.Host{}.Now, []string{"absent", "first"})
		library.Download(t.Context(), clock.Host{}.Now, []string{"absent", "first", "later"})
		if !slices.Equal(asked, want) {
			t.Errorf("after %d, asked for %q, want %q", status, asked, want)
		}
		warned.expect(t, http.StatusText(status))
	}
}
