package e2e

import (
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/dev/testenv"
)

func TestALogThatNobodyReadsStopsNothing(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "elements: {}\nlog: {format: json}")
	unread, log, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer unread.Close()
	command := site.command("run")
	command.Stderr = log
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	log.Close()
	defer func() { _ = command.Process.Kill() }()
	const frames = 12_000 // more lines than the pipe and the buffer hold
	tnc.send(series(0, frames, stamped)...)
	server.await(frames)
	if report := jsonLines[status.Report](site.run(0, "status", "--json"))[0]; report.DroppedLogLines == 0 {
		t.Errorf("%+v", report)
	}
	_ = command.Process.Signal(syscall.SIGTERM)
	defer time.AfterFunc(patience, func() { _ = command.Process.Kill() }).Stop()
	if err := command.Wait(); err != nil || len(site.records(queue.Filter{States: []queue.State{queue.Delivered}})) != frames {
		t.Errorf("it ended with %v, or lost frames", err)
	}
}

func TestAConfigThatCannotBeReadDelaysNoShutdown(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	daemon := site.start("run")
	tnc.accept()
	if err := errors.Join(os.Remove(site.path("config.yaml")), syscall.Mkfifo(site.path("config.yaml"), 0o600)); err != nil {
		t.Fatal(err)
	}
	daemon.signal(syscall.SIGHUP)
	tnc.send(stamped(0))
	server.expect(stamped(0))
	daemon.stop()
	if strings.Contains(daemon.log.String(), "within 20s") {
		t.Error("the shutdown waited for the file")
	}
}

func TestAFrameThatIsUncommittedAsTheClockTurnsGoodIsReleased(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "clock: auto")
	pi := pi{site, time.Now()}
	pi.setClock("boot", slow, false)
	daemon := site.start("run")
	tnc.accept()
	db, err := sql.Open("sqlite", site.path("state/queue.db")+"?_txlock=immediate&_pragma=busy_timeout(5000)")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	slowCommit, err := db.Begin()
	if err != nil {
		t.Fatal(err)
	}
	tnc.send(beacon(0))
	eventually(t, "the frame to be read", func() bool {
		return jsonLines[status.Report](site.run(exitFailed, "status", "--json"))[0].Sources[0].Frames == 1
	})
	pi.setClock("boot", 0, true)
	daemon.awaitLog("now trusted", 1)
	_ = slowCommit.Rollback()
	server.expect(beacon(0))
}

func TestStatusNoticesFramesThatAGoodClockHasNotReleased(t *testing.T) {
	t.Parallel()
	site, tnc, _ := newRelay(t, "clock: auto")
	pi := pi{site, time.Now()}
	pi.setClock("boot", slow, false)
	daemon := site.start("run")
	tnc.send(beacon(0))
	daemon.awaitLog("held (clock)", 1)
	daemon.stop()
	pi.setClock("boot", 0, true)
	site.run(exitFailed, "status").says("1 frame still held for the clock, which is now good")
}

// strace changes only the answer that the program sees, to what ntpsec leaves when it starts offline.
func TestAnNTPDaemonThatHasOnlyStartedIsNotBelieved(t *testing.T) {
	t.Parallel()
	if runtime.GOARCH != "amd64" {
		t.Skip("needs amd64, for which the answer is laid out")
	}
	strace := testenv.Program(t, "strace")
	for esterror, want := range map[int64]string{16: "not synchronised", 17: " synchronised"} {
		site := newSite(t, "clock: auto")
		timex, _ := binary.Append(nil, binary.LittleEndian, []int64{0, 0, 0, 30016, esterror})
		command := site.command("status")
		command.Path, command.Args = strace, append([]string{strace, "-f", "-o", "/dev/null", "-e", "trace=adjtimex", "-e", fmt.Sprintf("inject=adjtimex:poke_exit=@arg1=%x", timex)}, command.Args...)
		out, _ := command.Output()
		if _, rest, _ := strings.Cut(string(out), "Clock: "); !strings.HasPrefix(strings.TrimSpace(rest), strings.TrimSpace(want)) {
			t.Errorf("with an estimated error of %d: %s", esterror, out)
		}
	}
}

func TestAStoppedReplayThatKeepsTheLockShows(t *testing.T) {
	t.Parallel()
	tnc, server := newTNC(t), newServer(t)
	site := newSite(t, "sources: [{name: tnc, tcp: %q}]\ndestinations: [{name: operator, url: %q, max_rate: 1}]\nelements: {}", tnc.address, server.url)
	replay := site.start("replay", site.write("a.kss", encode(series(0, 3, stamped)...)))
	eventually(t, "the first answer on the disk", func() bool { return len(site.records(queue.Filter{States: []queue.State{queue.Delivered}})) > 0 })
	replay.signal(syscall.SIGSTOP)
	daemon := site.start("run")
	tnc.send(stamped(3))
	daemon.awaitLog("Ctrl-Z", 1)
	site.run(exitFailed, "status").says("destination operator: another sidsd process", "Ctrl-Z")
	replay.signal(syscall.SIGCONT)
	server.expect(series(0, 4, stamped)...)
	site.run(0, "status")
}

func TestAFrameThatAloneDrawsA403IsRejectedAndOthersGo(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	server.setFault(func(w http.ResponseWriter, r *http.Request) bool {
		return r.Form.Get("frame") == hexOf(stamped(0)) && answer(403, "blocked by the firewall")(w, r)
	})
	daemon := site.start("run")
	tnc.send(stamped(0))
	daemon.awaitLog("misconfigured", 1)
	tnc.send(stamped(1))
	daemon.awaitLog("other frames get through", 1)
	tnc.send(stamped(2))
	server.expect(stamped(1), stamped(2))
	site.run(exitFailed, "status").says("delivering", "1 frame rejected")
}

func TestAPortalsFragmentIsNoDeliveryAndAWrongRecordCanBeSentAgain(t *testing.T) {
	t.Parallel()
	site, server := newReplaySite(t)
	file := site.write("a.kss", encode(stamped(0)))
	server.setFault(answer(200, "<script>top.location='/login'</script>", "Content-Type", "text/html"))
	site.run(exitUnfinished, "replay", file).says("1 waiting")
	site.run(exitFailed, "status").says("no daemon sends them")
	server.setFault(answer(200, "Welcome to the hotel"))
	site.run(0, "replay", file)
	server.setFault(nil)
	site.run(0, "queue", "retry", "--state", "all").says("0 frames", "queue resend")
	site.run(exitUsage, "queue", "resend", "--yes").says("--since")
	site.run(exitFailed, "queue", "resend", "1").says("1 delivered frame (1 of UWE-3)", "--yes")
	site.run(0, "queue", "resend", "--since", "2020-01-01", "--yes").says("1 frame will be sent again")
	site.run(0, "replay", file)
	server.expect(stamped(0))
}

func TestDroppingADestinationsDeliveriesKeepsTheFrames(t *testing.T) {
	t.Parallel()
	site, server := newReplaySite(t)
	server.setFault(answer(404, ""))
	site.run(exitUnfinished, "replay", site.write("a.kss", encode(stamped(0))))
	site.run(0, "queue", "drop", "--destination", "operator", "--yes").says("not from the history")
	if left := site.records(queue.Filter{}); len(left) != 1 || left[0].State() != queue.Stored {
		t.Errorf("%+v", left)
	}
}

func TestHeardSaysWhenTheAnswerWasCut(t *testing.T) {
	t.Parallel()
	for reports, cut := range map[int]bool{99: false, 100: true} {
		service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			_, _ = io.WriteString(w, "<receptionReports>"+strings.Repeat(`<receptionReport senderCallsign="DP0UWG" receiverCallsign="K1A"/>`, reports)+"</receptionReports>")
		}))
		said := newSite(t, "").run(0, "heard", "DP0UWG", "--url", service.URL).log.String()
		if service.Close(); strings.Contains(said, "only the latest 100") != cut {
			t.Errorf("%d reports: %q", reports, said)
		}
	}
}
