package e2e

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/intake/frameview"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/track/elements"
)

// expectOnePass returns the only stored pass, which all of so many frames must name.
func expectOnePass(t *testing.T, s *site, frames int) passes.Pass {
	t.Helper()
	q := orFatal(queue.Open(s.path("state"), queue.Options{}))(t)
	defer q.Close()
	stored := orFatal(q.RecentPasses(10))(t)
	if len(stored) != 1 || stored[0].Frames != frames {
		t.Fatalf("want one pass with %d frames: %+v", frames, stored)
	}
	listed := jsonLines[frameview.Frame](s.run(0, "queue", "list", "--state", "all", "--json"))
	astray := func(f frameview.Frame) bool { return f.Pass != stored[0].ID || f.FrequencySource != "predicted" }
	if len(listed) != frames || slices.ContainsFunc(listed, astray) {
		t.Errorf("the pass is %d, and the frames are %+v", stored[0].ID, listed)
	}
	return passes.FromQueue(stored[0])
}

func TestDirewolfStartedForAPassDeliversARecordingUnderThatPass(t *testing.T) {
	t.Parallel()
	frames, server, address := tigrisatFrames(t), newServer(t), direwolfPort(t)
	site := newSite(t, "sources: [{name: uhf, tcp: %q, follow: {command: [sh, modem]}}]\n"+
		"destinations: [{name: operator, url: %q}]\n"+
		"satellites: [{name: TIGRISAT, norad: 40043, downlink: 435 MHz, mode: FSK 9600, match: {callsign: HNATIG}}]",
		address, server.url)
	sets := readShared(t, "data/directory/elements-2026-08-08.3le")
	site.write("elements.txt", string(sets))
	_, port, _ := net.SplitHostPort(address)
	site.write("modem", playToDirewolf(t, site, port, testenv.Shared(t, "data/audio/tigrisat.wav")))
	planned := jsonLines[passes.Entry](site.run(0, "schedule", "--json", "--start", "2026-08-08"))[0]
	middle := planned.Start.Add(planned.End.Sub(planned.Start.Time) / 2)
	pi{site, time.Now()}.setClock("boot", middle.Sub(duringPass), true)
	daemon := stopGently(site.start("run"))
	server.expect(frames...)
	daemon.stop()

	pass := expectOnePass(t, site, len(frames))
	all, _ := elements.Parse(sets)
	used := all[slices.IndexFunc(all, func(s elements.Set) bool { return s.NORAD == 40043 })].Elements
	if pass.NORAD != 40043 || pass.Source != "uhf" || !pass.Followed || len(pass.Elements) != 1 {
		t.Fatalf("the pass is %+v", pass)
	}
	if got := pass.Elements[0]; !got.Epoch.Equal(used.Epoch) || got.MeanAnomaly != used.MeanAnomaly {
		t.Errorf("its elements are %+v, want %+v", got, used)
	}
	for _, form := range server.holds() {
		if form.Get("noradID") != "40043" || form.Get("fDown") == "" {
			t.Errorf("got %v", form)
		}
	}
}

func TestAKillInMidPassLeavesOneRecord(t *testing.T) {
	t.Parallel()
	for _, follow := range []string{"", ", follow: {min_elevation: 5}"} {
		tnc, server := newTNC(t), newServer(t)
		site := newSite(t, "sources: [{name: tnc, tcp: %q%s}]\ndestinations: [{name: operator, url: %q}]",
			tnc.address, follow, server.url)
		pi := pi{site, time.Now()}
		for n := range 3 {
			pi.setClock("boot", time.Duration(n)*20*time.Second, true)
			daemon := site.start("run")
			if tnc.accept(); follow != "" {
				daemon.awaitLog("following UWE-3", 1)
			}
			tnc.send(beacon(n))
			eventually(t, "the frame and its pass on the disk", func() bool {
				records := site.records(queue.Filter{})
				return len(records) > n && records[n].Pass != 0
			})
			daemon.kill()
		}
		if pass := expectOnePass(t, site, 3); pass.Followed != (follow != "") || pass.Start.After(duringPass.Add(15*time.Second)) {
			t.Errorf("the pass is %+v", pass)
		}
	}
}

// report is the status, whether or not it has problems.
func (s *site) report() status.Report {
	p := s.start("status", "--json")
	<-p.done
	return jsonLines[status.Report](p)[0]
}

func TestADeletedStateFolderIsTakenAgainWithAllItsLocks(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	daemon := site.start("run")
	tnc.send(stamped(0))
	server.await(1)
	site.awaitNothingOwed()
	orFatal(0, os.Rename(site.path("state"), site.path("gone")))(t) // At one stroke, or the daemon might be quicker.
	orFatal(0, os.RemoveAll(site.path("gone")))(t)
	daemon.awaitLog("writing again", 1)
	eventually(t, "status to find the daemon", func() bool { return site.report().Running })
	site.run(exitFailed, "run").says("already running")
	if !site.exists("state/queue.lock") || len(site.glob("state/deliver-*.lock")) != 1 {
		t.Errorf("the folder has only %q", site.glob("state/*"))
	}

	// A slow server leaves time for both processes to take up the same frames.
	server.setFault(func(http.ResponseWriter, *http.Request) bool { time.Sleep(200 * time.Millisecond); return false })
	site.run(0, "replay", site.write("pass.kss", encode(series(1, 30, stamped)...)))
	site.awaitNothingOwed()
	daemon.stop()
	server.expect(series(0, 30, stamped)...)
}

// late serves text once it is let go.
func late(t *testing.T, text string) (publisher *fakeServer, letGo func()) {
	publisher, gate := newServer(t), make(chan struct{})
	publisher.setFault(func(w http.ResponseWriter, r *http.Request) bool {
		select {
		case <-gate:
			_, _ = io.WriteString(w, text)
		case <-r.Context().Done():
		}
		return true
	})
	return publisher, func() { close(gate) }
}

func TestAReloadLetsADownloadFinishAndBeUsed(t *testing.T) {
	t.Parallel()
	publisher, letGo := late(t, uwe3Elements)
	site, tnc, server := newRelay(t, fmt.Sprintf("elements: {urls: [%q]}", publisher.url))
	pi{site, time.Now()}.setClock("boot", 0, true)
	daemon := site.start("run")
	eventually(t, "the download to begin", func() bool { return publisher.asked() == 1 })
	daemon.signal(syscall.SIGHUP)
	daemon.awaitLog("reloaded", 1)
	letGo()
	eventually(t, "the elements to be used", func() bool { return site.report().Satellites[0].Elements != "missing" })
	tnc.send(stamped(0))
	if form := server.await(1)[0]; form.Get("fDown") == "" || publisher.asked() != 1 {
		t.Errorf("after %d downloads, got %v", publisher.asked(), form)
	}
}

func TestFramesHeldForAMissingListGoWhenItArrives(t *testing.T) {
	t.Parallel()
	publisher, letGo := late(t, "UWE-3;39446;;437.385;;9k6 FSK;DP0UWG;active\n")
	site, tnc, server := newRelay(t, fmt.Sprintf("satellites: []\ndiscover: true\n"+
		"directory: {files: [list.csv], urls: [%q], satyaml: []}", publisher.url))
	site.write("list.csv", "UWE-3;39446;;437.385;;9k6 FSK;DP0UWG;active\n")
	pi{site, time.Now()}.setClock("boot", 0, true)
	daemon := site.start("run")
	tnc.send(stamped(0), stamped(1))
	eventually(t, "two held frames", func() bool { return len(site.records(queue.Filter{Held: queue.HoldDirectory})) == 2 })
	daemon.awaitLog("held (directory)", 1)
	eventually(t, "the socket", func() bool { return site.report().Running })

	first, second := site.report(), site.report()
	var codes []string
	for i, p := range first.ProblemDetails {
		moved := second.ProblemDetails[i].Since.Sub(p.Since.Time).Abs()
		if codes = append(codes, p.Code); p.Action == "" || p.String() != first.Problems[i] || p.Since.IsZero() || moved > 0 {
			t.Errorf("%q is %#v, and its since moved by %v", first.Problems[i], p, moved)
		}
	}
	if strings.Join(codes, " ") != "list_missing held_directory" || server.asked() > 0 {
		t.Errorf("%d frames went, and the problems are %v", server.asked(), codes)
	}
	letGo()
	server.expect(stamped(0), stamped(1))
	eventually(t, "the problems to end", func() bool { return len(site.report().ProblemDetails) == 0 })
}
