//go:build unix

package e2e

import (
	"net/http"
	"strings"
	"syscall"
	"testing"

	"github.com/sidsd/sidsd/forward/queue"
)

const reloadConfig = "sources: [{name: tnc, tcp: %q}]\ndestinations: [{name: %s, url: %q}]"

func (p *process) reloadAndWait() {
	p.t.Helper()
	const done = "reloaded "
	before := strings.Count(p.log.String(), done)
	p.signal(syscall.SIGHUP)
	p.awaitLog(done, before+1)
}

func TestReloadKeepsAnUnchangedLink(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	daemon := site.start("run")
	tnc.send(stamped(0))
	server.await(1)

	added := newTNC(t)
	site.configure("sources: [{name: tnc, tcp: %q}, {name: added, tcp: %q}]\ndestinations: [{name: operator, url: %q}]\n"+
		"station: {callsign: DL0NEW, latitude: 49.7813, longitude: 9.9738}", tnc.address, added.address, server.url)
	daemon.reloadAndWait()
	tnc.send(stamped(1)) // on the first connection
	added.send(stamped(2))
	server.expect(series(0, 3, stamped)...)
	if callsign := server.holds()[1].Get("source"); callsign != "DL0NEW" {
		t.Errorf("sent as %s after the reload", callsign)
	}
	if connections := strings.Count(daemon.log.String(), "source tnc: connected"); connections != 1 {
		t.Errorf("connected %d times", connections)
	}
}

func TestReloadOfABadConfigLeavesTheOldOneRunning(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	daemon := site.start("run")
	tnc.accept()
	site.configure(reloadConfig, tnc.address, "operator", "htp://127.0.0.1/sids")
	daemon.signal(syscall.SIGHUP)
	daemon.awaitLog("the old config stays in use", 1)
	tnc.send(stamped(0))
	server.expect(stamped(0))
	site.run(exitUsage, "status").says("running on its old config", "the last reload failed", "is not an HTTP URL")

	site.configure(reloadConfig, tnc.address, "operator", server.url)
	site.run(exitFailed, "status").says("the last reload failed", "is not an HTTP URL")
	daemon.reloadAndWait()
	eventually(t, "a status with no problem", site.healthy)
}

func TestReloadWithACorrectedURLFreesWaitingAndRejectedFrames(t *testing.T) {
	t.Parallel()
	site, tnc, wrong := newRelay(t, "")
	wrong.setFault(answer(400, "Error: unknown satellite"))
	daemon := site.start("run")
	tnc.send(series(0, 5, stamped)...)
	eventually(t, "five rejections", func() bool {
		return len(site.records(queue.Filter{States: []queue.State{queue.Rejected}})) == 5
	})
	wrong.setFault(answer(404, "no such page"))
	tnc.send(series(5, 20, stamped)...)
	daemon.awaitLog("heard UWE-3", 20)
	daemon.awaitLog("misconfigured", 1)

	right := newServer(t)
	site.configure(reloadConfig, tnc.address, "operator", right.url)
	daemon.reloadAndWait()
	site.awaitNothingOwed()
	daemon.stop()
	right.expect(series(0, 20, stamped)...)
}

func TestReloadReportsARenamedOrRemovedDestination(t *testing.T) {
	t.Parallel()
	tnc, kept, old := newTNC(t), newServer(t), newServer(t)
	old.setFault(answer(503, "back soon"))
	site := newSite(t, "sources: [{name: tnc, tcp: %q}]\ndestinations: [{name: kept, url: %q}, {name: old, url: %[3]q}, {name: gone, url: %[3]q}]",
		tnc.address, kept.url, old.url)
	daemon := site.start("run")
	frames := series(0, 10, stamped)
	tnc.send(frames...)
	kept.expect(frames...)
	site.run(exitFailed, "queue", "retry", "--destination", "old", "--to", "kept").says("still delivers to old")

	renamed := newServer(t)
	site.configure("sources: [{name: tnc, tcp: %q}]\ndestinations: [{name: kept, url: %q}, {name: new, url: %q}]", tnc.address, kept.url, renamed.url)
	daemon.reloadAndWait()
	for _, name := range []string{"old", "gone"} {
		notice := "destination " + name + " is not in the config, but is still owed 10 frames"
		daemon.awaitLog(notice, 1)
		site.run(exitFailed, "status").says(notice)
	}
	site.run(0, "queue", "retry", "--destination", "old", "--to", "new").says("10 frames")
	site.run(0, "queue", "retry", "--destination", "gone", "--to", "kept") // which has them already
	site.awaitNothingOwed()
	eventually(t, "a status with no problem", site.healthy)
	daemon.stop()
	renamed.expect(frames...)
	kept.expect(frames...)
}

func TestReloadsUnderTrafficSendNothingTwice(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	daemon := site.start("run")
	const reloads, each = 10, 30
	for i := range reloads {
		tnc.send(series(i*each, (i+1)*each, stamped)...)
		site.configure(reloadConfig, tnc.address, "operator", server.url+strings.Repeat("x", i+1))
		daemon.reloadAndWait()
	}
	server.await(reloads * each)
	site.awaitNothingOwed()
	daemon.stop()
	server.expect(series(0, reloads*each, stamped)...)
}

func TestASecondDaemonOnOneStateFolderIsRefused(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	site.start("run")
	tnc.send(stamped(0))
	server.await(1)
	site.run(exitFailed, "run").says("another sidsd is already running")
	tnc.send(stamped(1))
	server.expect(stamped(0), stamped(1))
	eventually(t, "a status with no problem", site.healthy)
}

func TestReplayAndRetryBesideTheDaemonSendNothingTwice(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	gate := make(chan struct{})
	server.setFault(func(_ http.ResponseWriter, r *http.Request) bool {
		select {
		case <-gate:
			return false
		case <-r.Context().Done():
			return true
		}
	})
	daemon := site.start("run")
	tnc.send(series(0, 100, stamped)...)
	eventually(t, "a request in flight", func() bool { return server.asked() > 0 })

	// The file overlaps what was heard, and what will be.
	file := site.write("pass.kss", encode(series(0, 200, stamped)...))
	replays := []*process{site.start("replay", file), site.start("replay", file)}
	eventually(t, "the file in the queue", func() bool { return len(site.records(queue.Filter{})) >= 200 })
	site.run(0, "queue", "retry")
	close(gate)
	tnc.send(series(150, 250, stamped)...)
	for range 5 {
		site.run(0, "queue", "retry")
	}
	for _, replay := range replays {
		replay.expectExit(0)
	}
	daemon.awaitLog("heard UWE-3", 200)
	site.awaitNothingOwed()
	daemon.stop()
	server.expect(series(0, 250, stamped)...)
}
