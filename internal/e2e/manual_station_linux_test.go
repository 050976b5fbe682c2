package e2e

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/dev/manual"
	"github.com/sidsd/sidsd/internal/dev/packed"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/kiss"
)

// A reader tries one page of the manual, at a station that has what the examples speak of.
type reader struct {
	*site
	t       *testing.T
	config  string            // all but its source and satellites
	servers map[string]string // the real address for each of the manual's
}

const readersConfig = `
destinations: [{name: satnogs, url: %q}]
alerts: [{url: %q}]
http: {listen: "127.0.0.1:0"}
directory: {files: [list.csv], satyaml: []}
`

// qbeeHeader is ON01SE>CQ.
const qbeeHeader = "\x86\xa2\x40\x40\x40\x40\x60\x9e\x9c\x60\x62\xa6\x8a\x61\x03\xf0"

const readersList = `UWE-3;39446;;437.385;;9k6 FSK;DP0UWG;active
QBEE;42708;;435.800;;9k6 FSK;ON01SE;inactive
`

// newReader's station heard a pass of UWE-3 half an hour ago, and is running.
func newReader(t *testing.T, page manual.Page) *reader {
	tnc, server := newTNC(t), newServer(t)
	config := fmt.Sprintf(readersConfig, server.url, newServer(t).url)
	r := &reader{newSite(t, "%ssources: [{name: uhf, tcp: %q, band: 70cm}]", config, tnc.address), t, config,
		map[string]string{}}
	r.write("list.csv", readersList)
	r.writeCaptures()
	r.write("mysat.ksy", ownDefinition)
	for _, block := range page.Blocks() {
		if block.IsDefinition() {
			r.write("mysat.ksy", block.Text)
		}
	}
	clock := pi{r.site, time.Now()}
	clock.setClock("first", 0, true)
	daemon := r.start("run")
	tnc.send(series(0, 3, func(i int) kiss.Frame { return kiss.Frame{Data: realBeacon(i)} })...)
	eventually(t, "the deliveries", func() bool {
		return server.asked() == 3 && len(r.records(queue.Filter{States: []queue.State{queue.Delivered}})) == 3
	})
	eventually(t, "the attendance", func() bool { return r.exists("state/attendance.json") })
	daemon.stop()

	clock.setClock("second", 30*time.Minute, true)
	daemon = r.start("run")
	r.servers["http://127.0.0.1:8437"] = strings.TrimSuffix(daemon.awaitPage(), "/")
	daemon.awaitLog("uhf: connected", 1)
	eventually(t, "the pass's outcome", func() bool { return r.run(0, "passes", "--past", "--json").out.String() != "" })
	return r
}

// addRotator is for a command that only plans. The daemon is not reloaded, so it steers nothing.
func (r *reader) addRotator() {
	r.configure("%ssources: [{name: uhf, tcp: %q, rotctld: %q, follow: {steer: true}}]",
		r.config, freeAddress(r.t), freeAddress(r.t))
}

func (r *reader) writeCaptures() {
	var timed, untimed, old []kiss.Frame
	log := "time,frame\n"
	for i := range 3 {
		heard := duringPass.Add(time.Duration(i-1) * time.Minute)
		timed = append(timed, kiss.Frame{Data: realBeacon(10 + i), Time: heard})
		untimed = append(untimed, kiss.Frame{Data: realBeacon(20 + i)})
		old = append(old, kiss.Frame{Data: fmt.Append([]byte(qbeeHeader), i), Time: heard.AddDate(-3, 0, 0)})
		log += fmt.Sprintf("%s,%X\n", heard.Add(2*time.Hour).Format(time.DateTime), realBeacon(30+i))
	}
	if err := os.Mkdir(r.path("captures"), 0o755); err != nil {
		r.t.Fatal(err)
	}
	r.write("pass.kss", encode(timed...))
	r.write("captures/pass.kss", encode(timed...))
	r.write("no-times.kss", encode(untimed...))
	r.write("packet_log.csv", log)
	r.write("old.zip", packed.ZIP("qbee.kss", encode(old...)))
	r.write("old-passes.zip", packed.ZIP("uwe-3.kss", encode(timed...)))
}

// hearALaunch adds MYSAT with a pass of measured frequencies, its launch's elements, and two stations' exports.
func (r *reader) hearALaunch() {
	pass, _ := launchPasses(r.t)
	r.configure("%ssatellites: [{name: UWE-3, norad: 39446}, {name: MYSAT, norad: 99001, downlink: 437 MHz}]", r.config)
	r.write("elements.txt", uwe3Elements+pass.object(99001, 15))
	r.write("launch.tle", pass.catalogue())
	pi{r.site, time.Now()}.setClock("second", pass.Start.Sub(duringPass)+time.Hour, true)
	capture := "time,frame,evidence\n"
	for i, shift := range pass.Shifts {
		capture += fmt.Sprintf("%v,0102%04X,clock=station&measured=%d\n",
			display.Time{Time: pass.time(i)}, i, 437_001_200+shift)
	}
	r.run(0, "replay", "--satellite", "MYSAT", r.write("launch.csv", capture))
	export := r.run(0, "export", "--satellite", "MYSAT").out.String()
	r.write("dl0tst.csv", export)
	r.write("g4abc.csv", strings.ReplaceAll(export, "DL0TST", "G4ABC"))
}
