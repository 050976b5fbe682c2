package e2e

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/demo/dongle"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/identify"
	"github.com/sidsd/sidsd/internal/support/display"
)

// recordLaunch saves as SigMF what a calibrated dongle hears of a pass, from so long after its closest approach.
// The carrier follows Skyfield's curve. To save time, only three seconds of every 20 are kept, with a frame in each.
func recordLaunch(site *site, name string, p launchPass, carrier float64, from time.Duration, stretches int) string {
	const kept, every = 3, 20 // seconds
	closest := slices.IndexFunc(p.Shifts, func(shift int) bool { return shift < 0 })
	random := rand.New(rand.NewPCG(27, uint64(from)))
	air := &dongle.Air{Start: p.time(closest).Add(from), Centre: 436_970_000, Rate: 144_000, Gain: 40}
	air.Transmitters = []*dongle.Transmitter{{
		Frequency: func(at time.Time) float64 {
			step, part := math.Modf(at.Sub(p.Start).Seconds() / 5)
			return carrier + (1-part)*float64(p.Shifts[int(step)]) + part*float64(p.Shifts[int(step)+1])
		},
		Strength: 60, First: 400 * time.Millisecond, Period: time.Second,
		Burst: func(n int) dongle.Burst {
			telemetry := make([]byte, 120)
			for i := range telemetry {
				telemetry[i] = byte(random.Uint32())
			}
			return dongle.G3RUH(append(beacon(n).Data, telemetry...), 3000)
		},
	}}
	var samples strings.Builder
	var captures []string
	for i := range stretches {
		air.Elapsed = float64(every * i)
		captures = append(captures, fmt.Sprintf(`{"core:sample_start":%d,"core:frequency":%.0f,"core:datetime":"%v"}`,
			samples.Len()/2, air.Centre, display.Time{Time: air.Start.Add(time.Duration(every*i) * time.Second)}))
		_, _ = io.CopyN(&samples, air, 2*kept*int64(air.Rate))
	}
	site.write(name+".sigmf-data", samples.String())
	return site.path(site.write(name+".sigmf-meta", fmt.Sprintf(`{"annotations":[],"captures":[%s],"global":{
		"core:version":"1.2.5","core:datatype":"cu8","core:sample_rate":%.0f,"sidsd:calibrated":true,
		"core:extensions":[{"name":"sidsd","version":"1.0.0","optional":true}]}}`,
		strings.Join(captures, ","), air.Rate)))
}

func TestALaunchFromTheFirstPassToOneSatelliteAtTheReceiver(t *testing.T) {
	t.Parallel()
	testenv.Program(t, "direwolf")
	const carrier = 437_009_000 // The transmitter is well off its channel, and the first elements are 15 s out.
	pass, _ := launchPasses(t)
	database := t.TempDir() + "/received.db"
	server, site := startServeOn(t, database), newSite(t, "")
	configure := func(entry string) {
		site.configure("destinations: [{name: team, url: %q}]\nsatellites:\n  - name: MYSAT\n    mode: FSK 9600\n"+
			"    match: {callsign: DP0UWG}\n%s", "http://"+server.address+"/sids", entry)
	}
	configure("    norad: 99001\n    downlink: 437 MHz\n    search: 20 kHz")
	site.write("elements.txt", pass.object(99001, 15)+pass.catalogue())
	first := site.replay(0, recordLaunch(site, "first", pass, carrier, -200*time.Second, 20))
	if first.Sent < 50 {
		t.Fatalf("of 60 frames: %+v", first)
	}

	command := []string{"identify", "--candidates", site.write("launch.tle", pass.catalogue()), "--satellite", "MYSAT"}
	best := jsonLines[identify.Fit](site.run(0, append(command, "--json")...))[0]
	t.Logf("%+v, with a lag of %v ± %v s", best, *best.Lag, *best.LagError)
	if !best.Best || best.NORAD != 61234 || math.Abs(*best.Lag) > 2 || math.Abs(float64(best.Downlink-carrier)) > 200 {
		t.Fatal(site.run(0, command...).out.String())
	}

	// The station and the team do as they are told, and the rest of the pass needs no wide search.
	advice := site.run(0, command...).out.String()
	server.stop()
	server = awaitServe(site.start(append([]string{"serve", "--listen", "0", "--database", database},
		strings.Fields(regexp.MustCompile(`--alias \d+=\d+`).FindString(advice))...)...), database)
	configure(fmt.Sprintf("    norad: %d\n", best.NORAD) +
		strings.Join(regexp.MustCompile(`(?m)^    \w+: .*\n`).FindAllString(advice, -1), ""))
	second := site.replay(0, recordLaunch(site, "second", pass, carrier, 200*time.Second, 2))

	stored := map[int]int{}
	for _, frame := range server.frames() {
		stored[frame.NORAD]++
	}
	if second.Sent < 4 || len(stored) != 2 || stored[99001] != first.Sent || stored[61234] != second.Sent {
		t.Errorf("stored %v of %d and %d", stored, first.Sent, second.Sent)
	}
	server.ask(200, fmt.Sprintf(`"satellites":[{"norad":61234,"frames":%d,`, first.Sent+second.Sent),
		"GET", "/api/stats", "")
	server.ask(200, `"norad":61234`, "GET", "/api/frames?norad=61234&order=oldest&limit=1", "")
}
