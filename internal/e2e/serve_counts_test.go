package e2e

import (
	"fmt"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

func TestServeIsNotLedByAFutureClockOrACase(t *testing.T) {
	t.Parallel()
	server := startServe(t)
	server.submit(200, "OK", conventionForm())
	server.submit(200, "OK", conventionForm("source", "dk3wn")) // a repeat
	server.submit(200, "OK", conventionForm("source", "dk3wn", "frame", "AA"))
	server.submit(200, "OK", conventionForm("source", "BADCLK", "timestamp", "9999-01-01T00:00:00.000Z"))
	const last = `"last_frame":"2014-05-01T10:21:33.560Z"}`
	server.ask(200, `"station_count":2,"stations":[{"station":"DK3WN","frames":2,`+last, "GET", "/api/stats", "")
	server.ask(200, `{"norad":39446,"frames":3,`+last, "GET", "/api/stats", "")
	server.ask(200, `"station":"dk3wn"`, "GET", "/api/frames?limit=1", "")
	server.ask(200, `"time":"9999-01-01T00:00:00.000Z"`, "GET", "/api/frames", "")
	server.ask(200, ",dk3wn,", "GET", "/api/export?station=Dk3wn", "")
}

func TestServeRestartsBehindPgBouncer(t *testing.T) {
	t.Parallel()
	database := testenv.NewPostgres(t).PgBouncer()
	for start := 1; start <= 5; start++ {
		server := startServeOn(t, database)
		for i := range 4 {
			server.submit(200, "OK", conventionForm("frame", fmt.Sprintf("%02d%02d", start, i)))
			server.ask(200, "OK", "GET", "/healthz", "")
		}
		server.ask(200, fmt.Sprintf(`"frames":%d,`, 4*start), "GET", "/api/stats", "")
		if start%2 == 0 {
			server.kill()
		} else {
			server.stop()
		}
	}
}
