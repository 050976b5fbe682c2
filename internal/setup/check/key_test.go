package check

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/forward/sids"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/sky/catalog"
)

func TestCheckAndStatusSayWhereTheKeyGoes(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusUnauthorized)
	}))
	defer server.Close()
	defer func(host string) { config.SatNOGSHost = host }(config.SatNOGSHost)
	config.SatNOGSHost = "127.0.0.1"
	c, db := checker(t), config.Destination{Name: "db", URL: server.URL}
	c.Clock, c.Config.Destinations = clock.Host{}, []config.Destination{db}
	c.Config.Directory = config.Directory{URLs: []string{server.URL + "/list"}, SatYAML: []string{}}
	where := "from your profile, and put it in " + filepath.Join(filepath.Dir(c.Config.Path), "satnogs.token")

	sky, results := c.directory(t.Context(), true)
	expect(t, results[0], Warning, where)

	client, err := sids.NewClient(server.URL, sids.Options{})
	if err != nil {
		t.Fatal(err)
	}
	answer := client.Send(t.Context(), forward.Frame{NORAD: 1, Data: []byte{1}})
	report := status.New(sky, c.Clock.Now(), true, false)
	report.Destinations[0].State, report.Destinations[0].LastError = forward.StateMisconfigured, answer.Reason
	report.Finish(queue.Summary{Backlogs: map[string]queue.Backlog{"db": {Waiting: 1}}}, nil)
	for _, code := range []string{"key_needed", "destination_misconfigured"} {
		advises := func(p status.Problem) bool { return p.Code == code && strings.Contains(p.Action, where) }
		if !slices.ContainsFunc(report.ProblemDetails, advises) {
			t.Errorf("no %s with %q in %q", code, where, report.Problems)
		}
	}
	if results = c.refusedKey(db, daemon{report: report}); len(results) != 1 {
		t.Fatalf("%+v", results)
	}
	expect(t, results[0], Failed, `add "token_file: satnogs.token"`)
}

func TestListedDecodersAreTried(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/ksy/polyitan.ksy" {
			w.WriteHeader(http.StatusNotFound)
		}
		fmt.Fprint(w, "meta: {id: polyitan1}\nseq: [{id: volts, type: u1}]\n")
	}))
	defer server.Close()
	listed := []*catalog.Satellite{
		{Decoder: "polyitan1", DecoderListed: true}, {Decoder: "absent", DecoderListed: true}, {},
	}
	try := func(folder string) Result {
		c := checker(t)
		c.Clock, c.Config.Decoders.URLs = clock.Host{}, []string{server.URL + folder + "/{name}.ksy"}
		return c.listedDecoders(t.Context(), listed, true)[0]
	}
	expect(t, try("/ksy"), OK, "1 of the 2 that the directory names can be used, and not absent")
	expect(t, try("/typo"), Warning, "/typo/absent.ksy: the server answered 404")
}
