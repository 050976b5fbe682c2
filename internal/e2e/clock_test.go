package e2e

import (
	"math"
	"strconv"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/dev/fileclock"
	"github.com/sidsd/sidsd/internal/intake/frameview"
)

// A pi has a clock that can be wrong. Its true time starts at duringPass.
type pi struct {
	*site
	start time.Time
}

func (p pi) trueTime() time.Time { return duringPass.Add(time.Since(p.start)) }

func (p pi) setClock(boot string, wrongBy time.Duration, synchronised bool) {
	setting := fileclock.Setting{Boot: boot, Booted: p.start, Set: p.start, Shows: duringPass.Add(wrongBy), Synchronised: synchronised}
	if err := fileclock.Clock(p.path("clock")).Set(setting); err != nil {
		p.t.Fatal(err)
	}
	p.env = []string{"SIDSD_TEST_CLOCK=" + p.path("clock")}
}

const slow = -72 * time.Hour

func TestFramesHeardOnASlowClockGoWithTheRightTime(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "clock: auto")
	pi := pi{site, time.Now()}
	pi.setClock("first", slow, false)
	daemon := site.start("run")
	tnc.accept()
	sameClock, goodClock := beacon(1), beacon(2)
	before := pi.trueTime()
	sameClock.Time, goodClock.Time = duringPass.Add(slow), duringPass
	tnc.send(beacon(0), sameClock, goodClock)
	daemon.awaitLog("held (clock)", 3)
	after := pi.trueTime()
	daemon.says("not synchronised", "clock: trust")
	site.run(exitFailed, "status").says("3 clock", "timedatectl")
	daemon.kill()

	daemon = site.start("run")
	tnc.accept()
	daemon.awaitLog("not synchronised", 1)
	if server.asked() > 0 {
		t.Fatal("a frame was sent before the clock was set")
	}
	pi.setClock("first", 0, true)
	const rounding = 2 * time.Millisecond
	for _, form := range server.await(3) {
		heard, _ := time.Parse(time.RFC3339, form.Get("timestamp"))
		from, to := duringPass, duringPass
		if form.Get("frame") == hexOf(beacon(0)) {
			from, to = before, after
		}
		// At duringPass fDown is 437,387,696 Hz, and falls by 72 Hz a second.
		fDown, _ := strconv.ParseFloat(form.Get("fDown"), 64)
		since := heard.Sub(duringPass).Seconds()
		if heard.Before(from.Add(-rounding)) || heard.After(to.Add(rounding)) || math.Abs(fDown-(437387696-72*since)) > 1+5*since {
			t.Errorf("sent %v, want a time from %v to %v", form, from, to)
		}
	}

	// Hours offline make the system forget that it was synchronised.
	eventually(t, "the daemon to remember", func() bool { return site.exists("state/synchronised-boot") })
	daemon.stop()
	pi.setClock("first", 0, false)
	site.start("run")
	tnc.accept()
	tnc.send(beacon(3))
	server.expect(series(0, 4, beacon)...)
}

func TestFramesOfABootThatNeverSynchronisedWaitForAPerson(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "clock: auto")
	pi := pi{site, time.Now()}
	for n, boot := range []string{"monday", "tuesday"} {
		pi.setClock(boot, slow, false)
		daemon := site.start("run")
		frame := stamped(n)
		frame.Time = frame.Time.Add(slow)
		tnc.accept()
		tnc.send(frame)
		daemon.awaitLog("held (clock)", 1)
		daemon.stop()
	}
	pi.setClock("today", 0, true)
	site.start("run").awaitLog("sidsd queue assign --boot monday --offset", 1)
	site.run(0, "queue", "assign").says("Assigned 0 frames; 2 still held", "--offset")
	site.run(exitUsage, "queue", "assign", "--offset", "3d").says("2 boots")
	site.run(0, "queue", "assign", "--boot", "mon", "--offset", "30d").says("from the future", "1 still held")
	site.run(0, "queue", "assign", "--boot", "mon", "--offset", "3d", "--dry-run").says("2020-04-29T15:01:10.250Z", "437387696", "would go to operator")
	if server.asked() > 0 {
		t.Fatal("a frame was sent before its release")
	}
	site.run(0, "queue", "assign", "--boot", "mon", "--offset", "3d").says("Assigned 1 frame")
	server.expect(stamped(0))
	if held := jsonLines[status.Report](site.run(exitFailed, "status", "--json"))[0].Clock.HeldByBoot; len(held) != 1 || held["tuesday"] != 1 {
		t.Errorf("held by boot: %v", held)
	}
}

func TestATimestampFromTheFutureIsHeld(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	site.start("run")
	future := beacon(0)
	future.Time = time.Now().Add(time.Hour)
	tnc.send(future, stamped(1))
	server.expect(stamped(1))
	if held := jsonLines[frameview.Frame](site.run(0, "queue", "list", "--json", "--held", "clock")); len(held) != 1 || held[0].Hex != hexOf(future) {
		t.Errorf("held: %+v", held)
	}
}

func TestSettingTheClockLeavesRetriesAlone(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	pi := pi{site, time.Now()}
	pi.setClock("boot", 0, true)
	server.setFault(answer(429, "", "Retry-After", "3600"))
	daemon := site.start("run")
	tnc.send(beacon(0))
	daemon.awaitLog("unavailable", 1)
	for _, step := range []time.Duration{slow, -slow} {
		pi.setClock("boot", step, true)
		report := jsonLines[status.Report](site.run(0, "status", "--json"))[0]
		if wait := report.Destinations[0].NextTry.Sub(report.Time.Time); wait < 50*time.Minute || wait > time.Hour || server.asked() != 1 {
			t.Errorf("after a step of %v the next try is in %v, and %d were made", step, wait, server.asked())
		}
	}
}
