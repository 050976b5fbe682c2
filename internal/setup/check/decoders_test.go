package check

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/sky/catalog"
)

func TestDecoders(t *testing.T) {
	const seq = "\nseq: [{id: volts, type: u1}]\n"
	folder := t.TempDir()
	for name, text := range map[string]string{
		"good": "meta: {id: good}" + seq, "broken": "meta: [", "doubtful": "meta: {id: doubtful}\ndoc: |\n  :field amps: amps" + seq,
		"brief": "meta: {id: brief}\ndoc: ':field amps: amps'" + seq,
	} {
		if err := os.WriteFile(filepath.Join(folder, name+".ksy"), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/remote.ksy" {
			w.WriteHeader(http.StatusNotFound)
		}
		fmt.Fprint(w, "meta: {id: remote}"+seq)
	}))
	defer server.Close()
	own, remote := config.Decoders{Folders: []string{folder}}, config.Decoders{URLs: []string{server.URL + "/{name}.ksy"}}
	written := func(name string) catalog.Satellite { return catalog.Satellite{Name: name, Decoder: name} }
	listed := func(name string) catalog.Satellite {
		return catalog.Satellite{Name: name, Decoder: name, DecoderListed: true}
	}
	type finding struct {
		status Status
		text   string
	}
	for _, test := range []struct {
		decoders  config.Decoders
		satellite catalog.Satellite
		want      []finding
	}{
		{own, written("good"), []finding{{OK, "good gives 1 field"}}},
		{own, written("doubtful"), []finding{{OK, "doubtful gives"}, {Warning, "doubtful.ksy:3"}}},
		{own, written("brief"), []finding{{OK, "brief gives"}, {Warning, "brief.ksy:2"}}},
		{own, written("broken"), []finding{{Failed, "broken.ksy:1"}}},
		{own, written("absent"), []finding{{Failed, "put absent.ksy in a folder"}}},
		{own, listed("broken"), []finding{{Warning, "broken.ksy:1"}}},
		{own, listed("absent"), []finding{{Skipped, "not here"}}},
		{remote, written("remote"), []finding{{OK, "remote gives 1 field"}}},
		{remote, written("absent"), []finding{{Warning, "404"}, {Warning, "none has been downloaded"}}},
		{config.Decoders{Folders: []string{folder + "-typo"}}, catalog.Satellite{}, []finding{{Failed, "-typo"}}},
		{config.Decoders{}, listed("good"), nil},
	} {
		c := checker(t)
		c.Clock, c.Config.Decoders = clock.Host{}, test.decoders
		results := c.decoders(t.Context(), []*catalog.Satellite{&test.satellite}, true)
		if len(results) != len(test.want) {
			t.Errorf("%s: got %+v, want %+v", test.satellite.Name, results, test.want)
			continue
		}
		for i, want := range test.want {
			expect(t, results[i], want.status, want.text)
		}
	}
}
