package e2e

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"
)

func awaitMetric(t *testing.T, page, line string) {
	t.Helper()
	eventually(t, line, func() bool {
		response, err := http.Get("http://" + page + "/metrics")
		if err != nil {
			return false
		}
		defer response.Body.Close()
		text, _ := io.ReadAll(response.Body)
		return strings.Contains(string(text), line)
	})
}

func TestPastPassesAreListedAndThoseOfAStopFilledIn(t *testing.T) {
	t.Parallel()
	page := freeAddress(t)
	site, tnc, server := newRelay(t, fmt.Sprintf("http: {listen: %q}", page))
	pi{site, time.Now()}.setClock("boot", 0, true)
	daemon := site.start("run")
	tnc.send(beacon(0), beacon(1))
	server.await(2)
	awaitMetric(t, page, `sidsd_satellite_frames_total{norad="39446",satellite="UWE-3"} 2`)
	eventually(t, "the attendance", func() bool { return site.exists("state/attendance.json") })
	daemon.stop()
	site.run(0, "passes", "--past").says("No such pass")

	pi{site, time.Now()}.setClock("next", 19*time.Hour+29*time.Minute, true)
	list := func(args ...string) (all []string) {
		type past struct {
			Name, Outcome, Cause string
			Frames               int
		}
		for _, p := range jsonLines[past](site.run(0, append([]string{"passes", "--past", "--json"}, args...)...)) {
			all = append(all, fmt.Sprint(p))
		}
		return all
	}
	const heard, missed = "{UWE-3 heard  2}", "{UWE-3 missed stopped 0}"
	fell := len(jsonLines[any](site.run(0, "passes", "--json", "--start", "2020-04-29 15:30", "--hours", "19")))
	all := append([]string{heard}, slices.Repeat([]string{missed}, fell)...)
	for start := range 2 { // The second start finds nothing more to do.
		daemon = site.start("run")
		daemon.awaitLog("tnc: connected", 1)
		eventually(t, "all the passes", func() bool { return len(list()) >= len(all) })
		for _, want := range []string{
			fmt.Sprintf(`sidsd_satellite_passes_total{norad="39446",outcome="missed",satellite="UWE-3"} %d`,
				fell*(1-start)),
			`sidsd_satellite_last_heard_timestamp_seconds{norad="39446",satellite="UWE-3"} 1.588172`,
		} {
			awaitMetric(t, page, want)
		}
		daemon.stop()
	}
	for _, c := range []struct{ args, want []string }{
		{nil, all}, {[]string{"uwe-3", "--source", "TNC", "--outcome", "Heard,missed"}, all},
		{[]string{"--outcome", "missed"}, all[1:]}, {[]string{"--outcome", "silent"}, nil},
		{[]string{"--satellite", "12345"}, nil},
		{[]string{"--start", "2020-04-29 14:00", "--hours", "90m"}, all[:1]},
	} {
		if got := list(c.args...); !slices.Equal(got, c.want) {
			t.Errorf("%v: got %q, want %q", c.args, got, c.want)
		}
	}
	site.run(0, "passes", "--past").says("missed (stopped)", "sidsd was not running")
	site.run(exitFailed, "status").says("heard for the first time",
		fmt.Sprintf("passes: 1 heard (2 frames of 1 satellite), %d missed (%[1]d stopped)", fell))
	site.run(0, "passes", "--map").says("There is no map")
	for _, args := range [][]string{{"--outcome", "heard"}, {"--past", "--outcome", "lost"},
		{"--past", "--source", "attic"}, {"--map", "UWE-3"}} {
		site.run(exitUsage, append([]string{"passes"}, args...)...)
	}
}
