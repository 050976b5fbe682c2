package e2e

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/dev/packet"
	"github.com/sidsd/sidsd/internal/intake/frameview"
	"github.com/sidsd/sidsd/kiss"
)

// farSide is a station from which UWE-3 is far below the horizon at duringPass.
const farSide = "station: {callsign: DL0TST, latitude: -49.8, longitude: -170}\n"

func routed(route string) kiss.Frame { return kiss.Frame{Data: packet.New(route, ">hello")} }

// atPass sets a site's clock to duringPass, when UWE-3 is high over the usual station.
func atPass(s *site) { pi{s, time.Now()}.setClock("boot", 0, true) }

func TestAnotherSatellitesAnswerToARISSIsNotTheISSs(t *testing.T) {
	t.Parallel()
	s, tnc, server := newSite(t, ""), newTNC(t), newServer(t)
	s.run(0, "init", "-c", "config.yaml", "--force", "--callsign", "DL0TST", "--grid", "JN49", "--tcp", tnc.address, "--satellite", "ISS",
		"--url", server.url, "--elements", "elements.txt", "--state-dir", "state").says("on 437.825 MHz or 145.825 MHz")
	s.env = []string{"SIDSD_CLOCK=trust", "SIDSD_HTTP_LISTEN=127.0.0.1:0"}
	daemon := s.start("run")
	tnc.send(routed("DL0AAA>CQ,A55BTN*,ARISS*"), routed("DL0AAA>CQ,RS0ISS*,DB0XYZ*"), routed("DL0AAA>CQ,RS0ISS*,ARISS*"))
	daemon.awaitLog("heard ", 3)
	daemon.says("held (unidentified)", "DB0XYZ repeated it last")
	server.expect(routed("DL0AAA>CQ,RS0ISS*,ARISS*"))
}

func TestAHeldFrameSaysWhyAndHowToReleaseItEverywhere(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, farSide+"http: {listen: '127.0.0.1:0'}\nsatellites: [{name: UWE-3, norad: 39446, match: {source: tnc}}]")
	atPass(site)
	daemon := site.start("run")
	local := routed("DL1ABC-9>APRS")
	tnc.send(local)
	daemon.awaitLog("held (implausible)", 1)
	why, how := "below the horizon, and only the source or port points to it", "sidsd queue assign 1 --satellite NAME"
	daemon.says(why, how)
	site.run(exitFailed, "status").says("1 implausible", why, how)
	site.run(0, "queue", "list", "--held", "implausible").says(why, how)
	response, err := http.Get(daemon.awaitPage() + "frames/1")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if page, _ := io.ReadAll(response.Body); !strings.Contains(string(page), why) || !strings.Contains(string(page), how) {
		t.Errorf("the page has %s", page)
	}
	site.run(0, "queue", "assign").says("1 still held")
	site.run(0, "queue", "assign", "999").says("No held frame was chosen")
	site.run(0, "queue", "assign", "1", "--satellite", "UWE-3").says("Assigned 1 frame")
	server.expect(local)
}

func TestItsOwnCallsignFromBelowTheHorizonGoesAndShowsInStatus(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, farSide)
	atPass(site)
	daemon := site.start("run")
	tnc.send(beacon(0), stamped(1))
	daemon.awaitLog("check the clock of the modem", 1)
	if server.expect(beacon(0)); server.holds()[0].Has("fDown") || server.holds()[0].Has("elevation") {
		t.Errorf("sent %v", server.holds())
	}
	site.run(0, "queue", "drop", "--yes")
	site.run(exitFailed, "status").says("check the station's position, the elements")

	site.configure("sources: [{name: tnc, tcp: %q}]\ndestinations: [{name: operator, url: %q}]", tnc.address, server.url)
	daemon.signal(syscall.SIGHUP)
	daemon.awaitLog("reloaded", 1)
	tnc.send(beacon(2))
	server.await(2)
	site.run(0, "status")
}

func TestARowsNORADIdOutlivesItsReplay(t *testing.T) {
	t.Parallel()
	site, _, server := newRelay(t, "satellites: [{name: UWE-3, norad: 39446, elements_id: 43880, match: {tnc_port: 0}}]")
	site.run(exitUnfinished, "replay", site.write("a.csv", "time,frame,norad\n2020-04-29T15:01:10.250Z,"+hexOf(routed("DP0UWH>CQ"))+",43880\n"))
	site.run(0, "queue", "assign").says("1 still held")
	site.run(0, "queue", "assign", "999").says("No held frame was chosen")
	for _, name := range []string{"out.kss", "out.txt", "out.csv"} {
		site.run(0, "export", "-o", name)
		site.run(exitUnfinished, "replay", "--as-mine", name).says("1 held")
	}
	if all := site.records(queue.Filter{}); len(all) != 1 || server.asked() > 0 {
		t.Errorf("%d requests, and %+v", server.asked(), all)
	}
}

func TestAReleasedQueuesHeldRowKeepsItsNORADId(t *testing.T) {
	t.Parallel()
	site, _ := releasedSite(t, firstRelease)
	site.run(0, "queue", "assign", "--source", "other.csv").says("Assigned 0 frames; 1 still held")
}

func TestBlankAddressesInThePathCostNoFrame(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "satellites: [{name: AISAT, norad: 44104, match: {callsign: AISAT}}]")
	site.start("run")
	frames := []kiss.Frame{routed("AISAT-1>CQ"), routed("AISAT-1>CQ,,"), routed("DL0AAA>CQ,AISAT*,")}
	tnc.send(frames...)
	server.expect(frames...)
}

func TestAModemsUnsetClockDatesNothing(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	atPass(site)
	daemon := site.start("run")
	tnc.send(kiss.Frame{Data: beacon(1).Data, Time: time.UnixMilli(123_000)}, kiss.Frame{Data: beacon(2).Data, Time: time.UnixMilli(0)})
	daemon.awaitLog("before 2000", 2)
	site.run(0, "queue", "assign", "--satellite", "UWE-3").says("2 still held", "--arrival-time")
	site.run(0, "queue", "assign", "--arrival-time").says("Assigned 2 frames")
	for _, form := range server.await(2) {
		if !strings.HasPrefix(form.Get("timestamp"), "2020-04-29T15:0") || !form.Has("fDown") {
			t.Errorf("sent %v", form)
		}
	}
}

func TestLocalTimesAreHeldUntilAnOffsetPutsTheSatelliteUp(t *testing.T) {
	t.Parallel()
	site, _, _ := newRelay(t, "")
	site.run(exitUnfinished, "replay", site.write("log.csv", "time,frame,tnc_port\n2020-04-29 17:01:10.250,"+hexOf(beacon(0))+",0\n"))
	site.run(0, "queue", "list").says("names no time zone", "--offset")
	site.run(0, "queue", "assign", "1", "--offset", "-90m").says("1 still held")
	site.run(0, "queue", "assign", "1", "--offset", "-2h").says("Assigned 1 frame")
	if got := site.records(queue.Filter{})[0]; !got.Time.Equal(duringPass) || got.Frequency != 437387696 {
		t.Errorf("%+v", got)
	}
}

func TestARowsPositionIsSentAndUsedForDoppler(t *testing.T) {
	t.Parallel()
	site, _, server := newRelay(t, farSide)
	site.run(0, "replay", site.write("portable.csv", "time,frame,latitude,longitude\n2020-04-29T15:01:10.250Z,"+hexOf(beacon(0))+",49.7813,9.9738E\n"))
	if form := server.await(1)[0]; form.Get("latitude") != "49.7813N" || form.Get("longitude") != "9.9738E" || !strings.HasPrefix(form.Get("fDown"), "43738769") {
		t.Errorf("sent %v", form)
	}
}

func TestACorrectedElementFileLeavesNoTraceOfTheMistake(t *testing.T) {
	t.Parallel()
	site, _, server := newRelay(t, "")
	site.write("elements.txt", strings.NewReplacer("20103.69717361", "20103.69917361", "9990", "9992").Replace(uwe3Elements))
	daemon := site.start("run")
	eventually(t, "the set to be saved", func() bool { return site.exists("state/elements/satellite-39446.json") })
	daemon.stop()
	site.write("elements.txt", uwe3Elements)
	site.run(0, "replay", site.write("a.kss", encode(stamped(0))))
	if got := server.await(1)[0].Get("fDown"); got != "437387696" {
		t.Errorf("fDown %s", got)
	}
}

func TestARigOnAnotherBandHoldsASkyMatchAndCostsAnyOtherItsFDown(t *testing.T) {
	t.Parallel()
	rig, _, tellRig := startHamlib(t, "rigctld")
	tellRig("F 144800000")
	tnc, server := newTNC(t), newServer(t)
	site := newSite(t, `sources: [{name: tnc, tcp: %q, rigctld: %q}]
destinations: [{name: operator, url: %q}]
satellites: [{name: UWE-3, norad: 39446, downlink: 437385000, match: {callsign: DP0UWG}}, {name: SKY, norad: 1, elements_id: 39446, downlink: 436395200}]`,
		tnc.address, rig, server.url)
	atPass(site)
	daemon := site.start("run")
	daemon.awaitLog("tnc: reading", 1)
	tnc.send(routed("DL1ABC-9>APRS,WIDE1-1"), beacon(0))
	daemon.awaitLog("SKY was up, but the rig was on 144.8 MHz", 1)
	daemon.awaitLog("without fDown", 1)
	if server.expect(beacon(0)); server.holds()[0].Has("fDown") || !server.holds()[0].Has("elevation") {
		t.Errorf("sent %v", server.holds())
	}
}

func TestWaitingFramesGoWithACorrectedId(t *testing.T) {
	t.Parallel()
	for _, by := range []string{"reload", "restart", "replay"} {
		site, tnc, server := newRelay(t, "")
		configure := func(id int) {
			site.configure("sources: [{name: tnc, tcp: %q}]\ndestinations: [{name: operator, url: %q}]\nsatellites: [{name: MIR, norad: %d, match: {callsign: DP0UWG}}]", tnc.address, server.url, id)
		}
		configure(99718)
		server.setFault(answer(503, "", "Retry-After", "3600"))
		daemon := site.start("run")
		tnc.send(stamped(0))
		daemon.awaitLog("unavailable", 1)
		server.setFault(nil)
		configure(48868)
		switch by {
		case "reload":
			daemon.signal(syscall.SIGHUP)
			daemon.awaitLog("new norad id", 1)
			site.run(0, "queue", "retry")
		case "restart":
			daemon.stop()
			site.start("run")
		default:
			daemon.stop()
			site.run(0, "replay", site.write("a.kss", encode(stamped(0))))
		}
		server.expect(stamped(0))
		if listed := jsonLines[frameview.Frame](site.run(0, "export", "--json")); server.holds()[0].Get("noradID") != "48868" || len(listed) != 1 || listed[0].NORAD != 48868 {
			t.Errorf("after a %s: sent %v, and stored %+v", by, server.holds(), listed)
		}
	}
}

func TestEachReceiversFramesGetTheDownlinkInItsBand(t *testing.T) {
	t.Parallel()
	tncs, server := []*fakeTNC{newTNC(t), newTNC(t), newTNC(t)}, newServer(t)
	site := newSite(t, `sources: [{name: vhf, tcp: %q, band: 2m}, {name: uhf, tcp: %q, band: 430-440 MHz}, {name: any, tcp: %q}]
destinations: [{name: operator, url: %q}]
satellites: [{name: UWE-3, norad: 39446, downlink: [145.795 MHz, 437.385 MHz], match: {callsign: DP0UWG}}]`, tncs[0].address, tncs[1].address, tncs[2].address, server.url)
	site.start("run")
	for n, want := range []string{"145795899", "437387696", ""} {
		tncs[n].send(kiss.Frame{Data: beacon(n).Data, Time: duringPass})
		if got := server.await(n + 1)[n].Get("fDown"); got != want {
			t.Errorf("source %d: fDown %q, want %q", n, got, want)
		}
	}
}

// The property test in internal/replay has every kind of evidence. This one goes
// through the program, with the kinds that a TCP link can carry.
func TestLiveReplayedAndAssignedFramesFareAlike(t *testing.T) {
	t.Parallel()
	const satellites = `satellites:
  - {name: UWE-3, norad: 39446, downlink: [437.385 MHz, 145.9 MHz], match: {callsign: [DP0UWG, ARISS]}}
  - {name: PORT, norad: 2, elements_id: 39446, downlink: 436 MHz, match: {source: tnc, tnc_port: 9}}
  - {name: SKY, norad: 3, elements_id: 39446, downlink: 435 MHz}`
	random := rand.New(rand.NewPCG(12, 2))
	frames := series(0, 400, func(n int) kiss.Frame {
		frame := routed([]string{"DP0UWG>CQ", "DP0UWG>CQ,DB0XYZ*", "DL0AAA>CQ,ARISS*", "DL0AAA>CQ,A55BTN*,ARISS*", "DL0AAA>CQ"}[random.IntN(5)])
		frame.Port, frame.Data = 9*random.IntN(2), frame.Data[:[]int{3, 20, 21, 22}[random.IntN(4)]]
		frame.Time = duringPass.Add(time.Duration(n-200)*5*time.Second+time.Duration(random.IntN(1000))*time.Millisecond).AddDate(-50*(random.IntN(20)/19), 0, 0)
		return frame
	})
	tnc, server := newTNC(t), newServer(t)
	relay := fmt.Sprintf("sources: [{name: tnc, tcp: %q, band: 70cm}]\ndestinations: [{name: operator, url: %q}]\n", tnc.address, server.url)
	hear := func(satellites string) *site {
		s := newSite(t, "%s", relay+satellites)
		daemon := s.start("run")
		tnc.accept()
		tnc.send(frames...)
		daemon.awaitLog("heard ", len(frames))
		daemon.stop()
		return s
	}
	results := func(s *site) (text string) {
		for _, r := range s.records(queue.Filter{}) {
			text += fmt.Sprintln(r.Time, string(r.Data), r.NORAD, r.Latitude, r.Frequency, r.Pointing, r.Held, r.Detail)
		}
		return text
	}
	live := hear(satellites)
	want := results(live)
	for _, name := range []string{"out.kss", "out.txt", "out.csv", "out.jsonl"} {
		live.run(0, "export", "-o", name)
		if live.run(exitUnfinished, "replay", "--as-mine", name); results(live) != want {
			t.Errorf("%s changed the queue that it came from", name)
		}
	}
	sent := len(live.records(queue.Filter{States: []queue.State{queue.Delivered}}))
	if server.asked() != sent || sent < 50 || sent > 350 {
		t.Errorf("%d requests for %d frames", server.asked(), sent)
	}
	for _, name := range []string{"out.csv", "out.jsonl"} {
		fresh := newSite(t, "%s", farSide+relay+satellites)
		if fresh.run(exitUnfinished, "replay", live.path(name)); results(fresh) != want {
			t.Errorf("%s gave other results", name)
		}
	}
	late := hear("satellites: [{name: OTHER, norad: 9, match: {callsign: OTHER}}]")
	late.configure("%s", relay+satellites)
	if late.run(0, "queue", "assign"); results(late) != want {
		t.Error("queue assign gave other results")
	}
}
