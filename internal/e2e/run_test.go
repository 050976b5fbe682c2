package e2e

import (
	"net/http"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/kiss"
)

func TestFramesOutliveAnOutageAndAKill(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	server.down()
	daemon := site.start("run")
	tnc.accept()
	before := time.Now().Truncate(time.Millisecond)
	frames := append(series(0, 10, beacon), series(10, 20, stamped)...)
	tnc.send(frames...)
	daemon.awaitLog("heard UWE-3", len(frames))
	after := time.Now()
	daemon.awaitLog("operator: unavailable", 1)
	daemon.kill()

	server.up()
	site.start("run")
	server.expect(frames...)
	for _, form := range server.holds() {
		heard, err := time.Parse(time.RFC3339, form.Get("timestamp"))
		if err != nil || heard.Year() != duringPass.Year() && (heard.Before(before) || heard.After(after)) {
			t.Errorf("time %v, %v; want one from %v to %v", heard, err, before, after)
		}
	}
}

func TestLocalAPRSIsStoredAndNotForwarded(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	daemon := site.start("run")
	local := kiss.Frame{Data: []byte(aprsHeader + ">DP0UWG is overhead"), Time: duringPass}
	tnc.send(local, stamped(1))
	server.await(1)
	daemon.stop()
	server.expect(stamped(1))
	daemon.says("from N0CALL-9 on tnc: held (unidentified)")
	if held := site.records(queue.Filter{Held: queue.HoldUnidentified}); len(held) != 1 || string(held[0].Data) != string(local.Data) {
		t.Errorf("held: %+v", held)
	}
}

func TestStopsCleanlyWhileTheServerHangs(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	server.setFault(func(_ http.ResponseWriter, r *http.Request) bool { <-r.Context().Done(); return true })
	daemon := site.start("run")
	tnc.send(stamped(1))
	eventually(t, "the request", func() bool { return server.asked() == 1 })
	daemon.stop()
	if waiting := site.records(queue.Filter{States: []queue.State{queue.Waiting}}); len(waiting) != 1 {
		t.Errorf("%d frames wait, want 1", len(waiting))
	}
}

func TestTokenReachesTheServerAndNoLog(t *testing.T) {
	t.Parallel()
	tnc, server := newTNC(t), newServer(t)
	site := newSite(t, "sources: [{name: tnc, tcp: %q}]\ndestinations: [{name: db, url: %q, token_env: KEY}]\nlog: {level: debug, format: json}",
		tnc.address, server.url+"?key=querysecret")
	site.run(exitUsage, "run").says("destination db", "token_env")

	site.env = []string{"KEY=headersecret"}
	server.setFault(func(w http.ResponseWriter, r *http.Request) bool {
		return answer(http.StatusUnauthorized, r.UserAgent()+" sent "+r.Header.Get("Authorization")+" and "+r.FormValue("key"))(w, r)
	})
	daemon := site.start("run")
	tnc.send(stamped(1))
	daemon.awaitLog("misconfigured", 1)
	daemon.stop()
	daemon.says("sidsd/", "sent Token [secret] and [secret]", `"destination":"db"`)
	if log := daemon.log.String(); strings.Contains(log, "headersecret") || strings.Contains(log, "querysecret") {
		t.Errorf("a secret is in the log:\n%s", log)
	}
}

func TestUsageAndConfigMistakesExitWith2(t *testing.T) {
	t.Parallel()
	site := newSite(t, "station: {callsign: N0CALL, latitude: 1, longitdue: 2}")
	site.run(exitUsage, "run").says("N0CALL", `did you mean "longitude"`, "sources")
	site.run(exitUsage, "run", "--frobnicate").says("sidsd run --help")
	site.run(exitUsage, "rnu").says("run")
	site.run(0, "version").says("sidsd 0.")
}

func TestDemo(t *testing.T) {
	t.Parallel()
	site := newSite(t, "")
	site.env = []string{"SIDSD_STATE_DIR=" + site.path("real")} // The demo must keep out of it.
	demo := site.run(0, "demo")
	demo.says("simulated", "operator: waiting", "held (unidentified)", "The server holds 12 frames")
	demo.fitsATerminal()
	if site.exists("real") {
		t.Error("the demo used the real state folder")
	}
}

func TestDemoWithADongle(t *testing.T) {
	t.Parallel()
	testenv.Program(t, "direwolf")
	demo := newSite(t, "").run(0, "demo", "--sdr")
	demo.says("all went under the right satellite")
	demo.fitsATerminal()
}

func (p *process) fitsATerminal() {
	p.t.Helper()
	const columns = 100
	for line := range strings.SplitSeq(p.out.String()+p.log.String(), "\n") {
		if width := utf8.RuneCountInString(line); width > columns {
			p.t.Errorf("%v printed %d columns: %s", p.command.Args[1:], width, line)
		}
	}
}
