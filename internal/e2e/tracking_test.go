package e2e

import (
	"bufio"
	"fmt"
	"net"
	"net/url"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/kiss"
)

// startHamlib runs rigctld or rotctld with its dummy device.
func startHamlib(t *testing.T, program string, flags ...string) (address string, daemon *process, tell func(string) string) {
	address = freeAddress(t)
	_, port, _ := net.SplitHostPort(address)
	daemon = launch(t, exec.Command(testenv.Program(t, program), append(flags, "-m", "1", "-T", "127.0.0.1", "-t", port)...))
	var conn net.Conn
	eventually(t, program, func() bool { conn, _ = net.Dial("tcp", address); return conn != nil })
	t.Cleanup(func() { conn.Close() })
	lines := bufio.NewScanner(conn)
	return address, daemon, func(command string) (answer string) {
		fmt.Fprintln(conn, "+"+command)
		for lines.Scan() && !strings.HasPrefix(lines.Text(), "RPRT") {
			answer += lines.Text() + "\n"
		}
		return answer
	}
}

func TestHamlibReadingsReplaceThePrediction(t *testing.T) {
	t.Parallel()
	rig, rigctld, tellRig := startHamlib(t, "rigctld", "--vfo")
	rotator, rotctld, tellRotator := startHamlib(t, "rotctld")
	tellRig("F currVFO 437391230")
	tellRotator("P -3 2.5")
	eventually(t, "the rotator to turn", func() bool { return strings.Contains(tellRotator("p"), "-3.00\nElevation: 2.50") })

	tnc, server := newTNC(t), newServer(t)
	site := newSite(t, "sources: [{name: tnc, tcp: %q, rigctld: %q, rotctld: %q}]\ndestinations: [{name: operator, url: %q}]", tnc.address, rig, rotator, server.url)
	// The dummy rotator is slow, so the test takes a pass that rises where it starts.
	const risingInTheNorth = -9*time.Hour - 29*time.Minute - 30*time.Second
	pi{site, time.Now()}.setClock("boot", risingInTheNorth, true)
	daemon := site.start("run")
	daemon.awaitLog("tnc: reading", 2)
	sent := 0
	hear := func(frame kiss.Frame) url.Values {
		tnc.send(frame)
		sent++
		return server.await(sent)[sent-1]
	}
	if form := hear(beacon(0)); form.Get("fDown") != "437391230" || form.Get("azimuth") != "357.00" || form.Get("elevation") != "2.50" {
		t.Errorf("with Hamlib: %v", form)
	}
	pi{site, time.Now()}.setClock("boot", 0, true)
	if form := hear(beacon(3)); !strings.HasPrefix(form.Get("elevation"), "3") {
		t.Errorf("with the rotator far from the satellite: %v", form)
	}
	daemon.awaitLog("over 20° from UWE-3", 1)
	old := beacon(1)
	old.Time = duringPass.Add(-time.Minute)
	if form := hear(old); form.Get("fDown") != "437391163" || form.Get("elevation") != "26.34" {
		t.Errorf("a frame stamped a minute ago: %v", form)
	}
	rigctld.kill()
	rotctld.kill()
	daemon.awaitLog("predicted values are sent", 2)
	if form := hear(beacon(2)); !strings.HasPrefix(form.Get("fDown"), "43738") || !strings.HasPrefix(form.Get("elevation"), "3") {
		t.Errorf("without Hamlib: %v", form)
	}
}

func TestASilentHamlibCostsNoFrame(t *testing.T) {
	t.Parallel()
	tnc, server, silent := newTNC(t), newServer(t), listen(t, "127.0.0.1:0").Addr()
	site := newSite(t, "sources: [{name: tnc, tcp: %q, rigctld: %q, rotctld: %[2]q}]\ndestinations: [{name: operator, url: %q}]", tnc.address, silent, server.url)
	daemon := site.start("run")
	tnc.send(series(0, 100, stamped)...)
	server.expect(series(0, 100, stamped)...)
	daemon.stop()
}

// A made-up satellite 24 degrees behind UWE-3 in its orbit, so some six minutes.
const chaserElements = `1 99001U 13066AG  20103.69717361  .00000173  00000-0  29448-4 0  999
2 99001  97.5964  97.0445 0070334 163.1260 173.2314 14.7851988734285
`

const twoWithoutMatch = "satellites: [{name: UWE-3, norad: 39446, downlink: 437385000}, {name: CHASER, norad: 99001, downlink: 435600000}]"

func TestAFrameGoesToTheOneSatelliteThatIsUp(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, twoWithoutMatch)
	site.write("elements.txt", uwe3Elements+chaserElements)
	daemon := site.start("run")
	for n, minutes := range []time.Duration{-30, -3, 4, 10} { // neither, UWE-3, both, the chaser
		tnc.send(kiss.Frame{Data: beacon(n).Data, Time: duringPass.Add(minutes * time.Minute)})
	}
	server.await(2)
	daemon.stop()
	var got []string
	for _, record := range site.records(queue.Filter{}) {
		got = append(got, record.Satellite+string(record.Held))
	}
	if fmt.Sprint(got) != "[unidentified UWE-3 ambiguous CHASER]" || server.asked() != 2 {
		t.Errorf("got %v, and %d requests", got, server.asked())
	}
}

func TestTheRigTellsTwoSatellitesApart(t *testing.T) {
	t.Parallel()
	rig, _, tellRig := startHamlib(t, "rigctld")
	tellRig("F 435608000")
	tnc, server := newTNC(t), newServer(t)
	site := newSite(t, "sources: [{name: tnc, tcp: %q, rigctld: %q}]\ndestinations: [{name: operator, url: %q}]\n%s", tnc.address, rig, server.url, twoWithoutMatch)
	site.write("elements.txt", uwe3Elements+chaserElements)
	pi{site, time.Now()}.setClock("boot", 4*time.Minute, true)
	site.start("run").awaitLog("tnc: reading", 1)
	tnc.send(beacon(0))
	if form := server.await(1)[0]; form.Get("noradID") != "99001" {
		t.Errorf("got %v", form)
	}
}

func TestAPassIsLoggedAndSummedUp(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	pi := pi{site, time.Now()}
	pi.setClock("boot", -5*time.Minute, true)
	daemon := site.start("run")
	daemon.awaitLog("AOS UWE-3: in the SE, peak 35°, LOS in 11m", 1)
	tnc.send(beacon(0), beacon(1))
	eventually(t, "two deliveries", func() bool { return len(site.records(queue.Filter{States: []queue.State{queue.Delivered}})) == 2 })
	server.down()
	tnc.send(beacon(2))
	daemon.awaitLog("heard UWE-3", 3)
	pi.setClock("boot", 7*time.Minute, true)
	daemon.awaitLog("LOS UWE-3: 3 frames heard, 2 delivered", 1)
}

func TestStatusShowsTheElements(t *testing.T) {
	t.Parallel()
	site := newSite(t, "satellites: [{name: UWE-3, norad: 39446}, {name: UWE-4, norad: 43880}]")
	pi{site, time.Now()}.setClock("boot", 0, true)
	site.run(exitFailed, "status").says("stale", "missing", "satellite UWE-4")
}
