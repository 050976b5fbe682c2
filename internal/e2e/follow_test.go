package e2e

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"net"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/dev/packet"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/sky/direction"
	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/elements"
	"github.com/sidsd/sidsd/track/sgp4"
)

// A tap passes connections on to a Hamlib, and records every byte sent to it.
type tap struct {
	address string
	sent    buffer
}

func newTap(t *testing.T, target string) *tap {
	listener := listen(t, "127.0.0.1:0")
	tap := &tap{address: listener.Addr().String()}
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			server, err := net.Dial("tcp", target)
			if err != nil {
				client.Close()
				continue
			}
			go func() { _, _ = io.Copy(server, io.TeeReader(client, &tap.sent)); server.Close() }()
			go func() { _, _ = io.Copy(client, server); client.Close() }()
		}
	}()
	return tap
}

// expectOnly fails for any line that is not wholly one of the allowed commands.
func (tap *tap) expectOnly(t *testing.T, allowed string) {
	t.Helper()
	form := regexp.MustCompile(`^(` + allowed + `)\n$`)
	for line := range strings.Lines(tap.sent.String()) {
		if !form.MatchString(line) {
			t.Fatalf("Hamlib was sent %q", line)
		}
	}
}

func (tap *tap) await(t *testing.T, text string, times int) {
	t.Helper()
	eventually(t, fmt.Sprintf("%q %d times at Hamlib", text, times), func() bool { return strings.Count(tap.sent.String(), text) >= times })
}

// awaitReadings lets the daemon have several chances to send something else.
func (tap *tap) awaitReadings(t *testing.T) {
	t.Helper()
	tap.await(t, "+f", strings.Count(tap.sent.String(), "+f")+4)
}

const (
	onlyReading   = `\\chk_vfo|\+f|\+p|\\dump_state`
	tuningAndMore = onlyReading + `|\+t|\+F \d+|\+M FM 0|\+P -?\d+\.\d\d \d+\.\d\d|\+S`
)

func numbersIn(answer string) (values []float64) {
	for lines := bufio.NewScanner(strings.NewReader(answer)); lines.Scan(); {
		_, text, _ := strings.Cut(lines.Text(), ": ")
		if value, err := strconv.ParseFloat(text, 64); err == nil {
			values = append(values, value)
		}
	}
	return values
}

// A simulatedSatellite is the truth against which the simulated radio judges.
type simulatedSatellite struct {
	norad    string
	downlink track.Hertz
	callsign string
	orbit    track.Orbit
}

func simulate(t *testing.T, tle string, downlink track.Hertz, callsign string) simulatedSatellite {
	sets, _ := elements.Parse([]byte(tle))
	orbit, err := sgp4.New(sets[0].Elements)
	if err != nil {
		t.Fatal(err)
	}
	return simulatedSatellite{strconv.Itoa(sets[0].NORAD), downlink, callsign, orbit}
}

func (s simulatedSatellite) audible(at time.Time, dial float64, antenna []float64) bool {
	look, _ := track.Station{Latitude: 49.7813, Longitude: 9.9738, Altitude: 310}.Look(s.orbit, at)
	return look.Elevation > 0 && math.Abs(dial-float64(look.Doppler(s.downlink))) <= 1000 &&
		direction.Between(antenna[0], antenna[1], float64(look.Azimuth), float64(look.Elevation)) <= 15
}

// The dummy rotator starts in the north and turns in real time, so the test takes
// passes that rise there, and lives through three stretches of them: the first
// AOS, the change of satellite, and the second's peak.
func TestClosedLoopOverTwoOverlappingPasses(t *testing.T) {
	t.Parallel()
	rigAddress, _, askRig := startHamlib(t, "rigctld")
	rotatorAddress, _, askRotator := startHamlib(t, "rotctld")
	rig, rotator, tnc, server := newTap(t, rigAddress), newTap(t, rotatorAddress), newTNC(t), newServer(t)
	site := newSite(t, "sources: [{name: uhf, tcp: %q, band: 70cm, rigctld: %q, rotctld: %q, "+
		"follow: {tune: true, rig_mode: FM, steer: true, azimuth: [-180, 180], speed: [6, 6]}}]\ndestinations: [{name: operator, url: %q}]\n"+
		"satellites: [{name: UWE-3, norad: 39446, downlink: 437385000, match: {callsign: DP0UWG}}, "+
		"{name: CHASER, norad: 99001, downlink: [145.9 MHz, 435.6 MHz], priority: 5}]", tnc.address, rig.address, rotator.address, server.url)
	chaser := strings.Replace(chaserElements, "173.2314", "193.2314", 1) // a minute behind
	site.write("elements.txt", uwe3Elements+chaser)
	satellites := []simulatedSatellite{simulate(t, uwe3Elements, 437_385_000, "DP0UWG"), simulate(t, chaser, 435_600_000, "")}

	plan := jsonLines[passes.Entry](site.run(0, "schedule", "--json", "--start", "2020-04-29 05:20", "--hours", "0.5"))
	if len(plan) != 2 || plan[0].Name != "UWE-3" || plan[1].Downlink != 435_600_000 || plan[1].Start.Sub(plan[0].End.Time) > 30*time.Second {
		t.Fatalf("the chaser should cut UWE-3's pass short: %+v", plan)
	}
	setClock := func(to time.Time) (now func() time.Time) {
		set := time.Now()
		pi{site, set}.setClock("boot", to.Sub(duringPass), true)
		return func() time.Time { return to.Add(time.Since(set)) }
	}
	setClock(plan[0].Start.Add(-30 * time.Second))
	daemon := site.start("run")
	tnc.accept()
	rotator.await(t, "+P ", 1) // before AOS

	sent, want := 0, map[string]string{} // the right id, by frame
	var followed []string
	fly := func(satellite int, from, to time.Time) {
		// The skipped minutes would have moved the rotator, so it gets the time to catch up.
		eventually(t, "the rotator to catch up", func() bool {
			setClock(from)
			time.Sleep(200 * time.Millisecond)
			return satellites[satellite].audible(from, numbersIn(askRig("f"))[0], numbersIn(askRotator("p")))
		})
		for now := setClock(from); now().Before(to); time.Sleep(100 * time.Millisecond) {
			dial, antenna, at := numbersIn(askRig("f"))[0], numbersIn(askRotator("p")), now()
			for i, s := range satellites {
				sent++
				frame := kiss.Frame{Data: fmt.Appendf(nil, "\x01\x02 no sender %d", sent)}
				if s.callsign != "" && sent%4 == 1 {
					frame.Data = packet.New(s.callsign+">CQ", strconv.Itoa(sent))
				}
				if !at.Before(plan[i].Start.Time) && at.Before(plan[i].End.Time) {
					followed = append(followed, hexOf(frame))
				}
				if s.audible(at, dial, antenna) {
					want[hexOf(frame)] = s.norad
					tnc.send(frame, kiss.Frame{Data: packet.New("DL1ABC>APRS", strconv.Itoa(sent))})
				}
			}
		}
	}
	fly(0, plan[0].Start.Add(time.Second), plan[0].Start.Add(4*time.Second))
	fly(0, plan[0].End.Add(-3*time.Second), plan[1].Start.Add(3*time.Second))
	peak := plan[1].Start.Add(plan[1].End.Sub(plan[1].Start.Time) / 2)
	fly(1, peak, peak.Add(6*time.Second))
	site.run(0, "status").says("Following:", "uhf: CHASER until", "Hz off, antenna")
	setClock(plan[1].End.Time)
	daemon.awaitLog("followed CHASER to LOS; worst tuning error", 1)
	daemon.says("left UWE-3 before it set", "worst pointing error")
	eventually(t, "the queue to empty", func() bool {
		return jsonLines[status.Report](site.run(0, "status", "--json"))[0].Destinations[0].Waiting == 0
	})

	arrived := 0
	for _, form := range server.holds() {
		if form.Get("noradID") != want[form.Get("frame")] {
			t.Errorf("a frame of %q arrived as %v", want[form.Get("frame")], form)
		} else if slices.Contains(followed, form.Get("frame")) {
			arrived++
		}
	}
	t.Logf("%d of the followed satellites' %d frames arrived", arrived, len(followed))
	if len(followed) < 50 || 100*arrived < 95*len(followed) {
		t.Error("that is too few")
	}
	rig.expectOnly(t, tuningAndMore)
	rotator.expectOnly(t, tuningAndMore)
}

func TestHamlibIsSetOnlyWhenItMayBe(t *testing.T) {
	t.Parallel()
	rigAddress, _, tellRig := startHamlib(t, "rigctld", "-P", "RIG")
	rotatorAddress, _, _ := startHamlib(t, "rotctld")
	rig, rotator, tnc := newTap(t, rigAddress), newTap(t, rotatorAddress), newTNC(t)
	site := newSite(t, "")
	configure := func(follow string) {
		site.configure("clock: auto\ndestinations: [{name: o, url: %q}]\nsources: [{name: uhf, tcp: %q, rigctld: %q, rotctld: %q%s}]",
			newServer(t).url, tnc.address, rig.address, rotator.address, follow)
	}
	pi := pi{site, time.Now()}
	expectNoSetting := func(when string) {
		t.Helper()
		t.Log(when)
		rig.awaitReadings(t)
		rig.expectOnly(t, onlyReading)
		rotator.expectOnly(t, onlyReading)
	}
	restart := func(daemon *process, follow string) *process {
		daemon.stop()
		configure(follow)
		return site.start("run")
	}
	configure("")
	pi.setClock("first", 0, true)
	daemon := site.start("run")
	expectNoSetting("without follow")
	daemon = restart(daemon, ", follow: {min_elevation: 1}")
	expectNoSetting("with neither tune nor steer")

	const follows = ", follow: {tune: true, steer: true, azimuth: [10, 350], elevation: [5, 30], park: [180, 5]}"
	site.run(0, "follow", "pause").says("paused")
	daemon = restart(daemon, follows)
	expectNoSetting("paused before the start")
	site.run(0, "status").says("sidsd follow resume")
	site.run(0, "check").says("ok       mast uhf", "the running daemon has the rig", "sidsd follow resume")

	daemon.stop()
	site.run(0, "follow", "resume").says("No daemon answers")
	pi.setClock("second", 0, false)
	daemon = site.start("run")
	expectNoSetting("on a clock that is not trusted")

	tellRig("T 1")
	pi.setClock("second", 0, true)
	rig.await(t, "+t", 4)
	rig.expectOnly(t, onlyReading+`|\+t`)
	site.run(0, "status").says("transmitting, so left alone")
	tellRig("T 0")
	rig.await(t, "+F 4373", 3)

	site.run(0, "follow", "pause")
	rotator.await(t, "+S", 1)
	rig.awaitReadings(t)
	settings := strings.Count(rig.sent.String(), "+F")
	if rig.awaitReadings(t); strings.Count(rig.sent.String(), "+F") != settings {
		t.Error("the rig is tuned during a pause")
	}
	site.run(0, "follow", "resume")
	pi.setClock("second", 20*time.Minute, true)
	rotator.await(t, "+P 180.00 5.00", 1)
	daemon.stop()
	rig.expectOnly(t, tuningAndMore)
	rotator.expectOnly(t, onlyReading+`|\+S|\+P (180.00 5.00|\d\d\.\d\d 30.00)`) // The satellite is at 34°.
}

func TestScheduleTakesTheDirectorysDataDownlinksThatFit(t *testing.T) {
	t.Parallel()
	site := newSite(t, "")
	site.write("elements.txt", uwe3Elements+chaserElements)
	for _, c := range []struct{ uwe3, more, want string }{
		{"437.385;;9k6 FSK;;active", "", "[UWE-3 CHASER]"},
		{"437.385;;9k6 FSK;;active", "modes: [AFSK 1200]", "[CHASER]"},
		{"437.385;;9k6 FSK;;active", "modes: [9600]", "[UWE-3]"},
		{"437.385;;9k6 FSK;;inactive", "", "[CHASER]"},
		{"437.385;;CW;;active", "", "[CHASER]"},
		{"145.900;;9k6 FSK;;active", "", "[CHASER]"},
	} {
		site.write("list.csv", "UWE-3;39446;;"+c.uwe3+"\nCHASER;99001;;435.600;;1k2 AFSK;;active\n")
		site.configure("satellites: []\ndiscover: true\ndirectory: {files: [list.csv], satyaml: []}\n"+
			"sources: [{name: uhf, serial: x, band: 70cm, follow: {%s}}]", c.more)
		var got []string
		for _, entry := range jsonLines[passes.Entry](site.run(0, "schedule", "--json", "--start", "2020-04-29 05:20", "--hours", "0.5")) {
			got = append(got, entry.Name)
		}
		if fmt.Sprint(got) != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestSourcesThatShareARotatorFollowOneSatellite(t *testing.T) {
	t.Parallel()
	site := newSite(t, "sources: [{name: vhf, serial: x, band: 2m, rotctld: 'localhost:1', follow: {}}, "+
		"{name: uhf, serial: y, band: 70cm, rotctld: '127.0.0.1:1', follow: {steer: true}}]\n"+
		"satellites: [{name: UWE-3, norad: 39446, downlink: [437.385 MHz, 145.9 MHz], priority: 1}, "+
		"{name: CHASER, norad: 99001, downlink: 145.8 MHz}, {name: MUTE, norad: 5, elements_id: 39446}]")
	site.write("elements.txt", uwe3Elements+chaserElements)
	window := []string{"schedule", "--start", "2020-04-29 05:20", "--hours", "0.5"}
	site.run(0, window...).says("MUTE is not followed, because its frequency", "vhf     UWE-3      2020-04-29 05:31:04  05:43:14")
	plan := jsonLines[passes.Entry](site.run(0, append(window, "--json")...))
	if len(plan) != 3 || plan[0].End != plan[1].End || plan[2].Source != "vhf" || !plan[2].Start.After(plan[0].End.Time) {
		t.Errorf("got %+v", plan)
	}
}

func TestInitWritesAStationThatFollows(t *testing.T) {
	t.Parallel()
	rig, _, _ := startHamlib(t, "rigctld")
	rotator, _, _ := startHamlib(t, "rotctld")
	site := newSite(t, "")
	pi{site, time.Now()}.setClock("boot", 0, true)
	initialise := func(status int, elevation string) *process {
		return site.run(status, "init", "--force", "--config", "config.yaml", "--callsign", "DL0TST", "--grid", "JN49xs", "--tcp", newTNC(t).address,
			"--satellite", "UWE-3", "--url", newServer(t).url, "--elements", "elements.txt", "--state-dir", "state", "--kiss-server", freeAddress(t),
			"--follow", "--rigctld", rig, "--rotctld", rotator, "--azimuth", "-180-180", "--elevation", elevation)
	}
	initialise(exitUsage, "90").says("--elevation: write the two ends")
	initialise(0, "0-180").says("from -180° to 180° in azimuth")
	site.run(exitFailed, "check").says("rotctld takes only", "max_el=180")
	initialise(0, "0 to 90")
	site.run(0, "check").says("ok       follow tnc: the next 24 hours have", "ok       kiss_server")
}

func TestInitAsksAboutFollowingLast(t *testing.T) {
	t.Parallel()
	site := newSite(t, "")
	command := site.command("init", "--force", "--config", "config.yaml", "--grid", "JN49xs", "--serial", "/dev/null", "--baud", "9600",
		"--satellite", "UWE-3", "--url", newServer(t).url, "--elements", "elements.txt", "--state-dir", "state")
	command.Stdin = strings.NewReader("DL0TST\nyes\nnone\n127.0.0.1:4533\n450\n0-450\n0-0\n70cm\n")
	init := launch(t, command)
	init.expectExit(0)
	init.says("write the two ends", "from 0° to 450° in azimuth and 0° to 0° in elevation")
	site.run(0, "schedule", "--start", "2020-04-29 05:20", "--hours", "1").says("tnc     UWE-3", "overlapped")
}
