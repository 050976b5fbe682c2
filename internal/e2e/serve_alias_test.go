package e2e

import (
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

func TestServeShowsTwoIDsAsOneSatellite(t *testing.T) {
	t.Parallel()
	server := startServe(t, "--alias", "99001=61234", "--satellite", "99001,39446")
	server.submit(200, "OK", conventionForm("noradID", "99001"))
	server.submit(200, "OK", conventionForm("noradID", "61234")) // a repeat
	server.submit(200, "OK", conventionForm("noradID", "61234", "source", "DL0TST"))
	server.submit(400, "does not collect", conventionForm("noradID", "61235"))
	for _, query := range []string{"", "?norad=99001", "?norad=61234"} {
		server.ask(200, `"satellites":[{"norad":61234,"frames":2,`, "GET", "/api/stats"+query, "")
		server.ask(200, `"norad":61234,"station":"DK3WN"`, "GET", "/api/frames"+query, "")
		server.ask(200, ",61234,DK3WN,", "GET", "/api/export"+query, "")
	}
	for _, metric := range []string{
		`frames_total{norad="61234"} 2`, `stations{norad="61234"} 2`, `frames_total{norad="39446"} 0`,
		`last_frame_time_seconds{norad="61234"} 1.398939693e+09`,
	} {
		server.ask(200, "sidsd_receiver_satellite_"+metric+"\n", "GET", "/metrics", "")
	}
	if stored := server.frames(); len(stored) != 2 || stored[0].NORAD != 99001 || stored[1].NORAD != 61234 {
		t.Errorf("stored %+v", stored)
	}
}

func TestServeNamesABadAlias(t *testing.T) {
	t.Parallel()
	site := newSite(t, "")
	for _, alias := range strings.Fields("99001 99001= 0=1 A=B 1=2=3 1=1 1=2,2=1 1=2,1=3 1=1000000000") {
		site.run(2, "serve", "--listen", "0", "--alias", alias).says("--alias")
	}
}

func TestServeHasMetricsWhileItsDatabaseIsAway(t *testing.T) {
	t.Parallel()
	database := testenv.NewPostgres(t)
	server := startServeOn(t, database.URL)
	server.submit(200, "OK", conventionForm())
	server.ask(200, `satellite_frames_total{norad="39446"} 1`, "GET", "/metrics", "")
	database.Stop()
	server.ask(200, `submissions_total{outcome="stored"} 1`, "GET", "/metrics", "")
}

func TestServeSpellsOutControlCharactersInJSON(t *testing.T) {
	t.Parallel()
	server := startServe(t)
	server.submit(200, "OK", conventionForm("source", "A\u009b2J\u202eB"))
	for _, route := range []string{"/api/stats", "/api/frames", "/api/export?format=jsonl"} {
		server.ask(200, `"A\u009b2J\u202eB"`, "GET", route, "")
	}
}
