package e2e

import (
	"cmp"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/kiss"
)

// recordsOfCopy reads the queue from a copy of the state folder. Opening the
// real one would recover its log, and spare the next daemon that work.
func (s *site) recordsOfCopy() []queue.Record {
	s.t.Helper()
	twin := &site{t: s.t, dir: s.path("copy")}
	defer os.RemoveAll(twin.dir)
	if err := os.MkdirAll(twin.path("state"), 0o755); err != nil {
		s.t.Fatal(err)
	}
	entries, _ := os.ReadDir(s.path("state")) // An early kill leaves none.
	for _, entry := range entries {
		if name := filepath.Join("state", entry.Name()); entry.Type().IsRegular() {
			content, err := os.ReadFile(s.path(name))
			if err != nil {
				s.t.Fatal(err)
			}
			twin.write(name, string(content))
		}
	}
	return twin.records(queue.Filter{})
}

func (s *site) awaitNothingOwed() {
	s.t.Helper()
	eventually(s.t, "an empty backlog", func() bool {
		return len(s.records(queue.Filter{States: []queue.State{queue.Waiting, queue.Rejected}})) == 0
	})
}

// trickleUntilHangUp sends numbered frames to the TNC's next client, and returns
// the first number that it did not use.
func trickleUntilHangUp(tnc *fakeTNC, next int, random *rand.Rand) int {
	conn, err := tnc.listener.Accept()
	if err != nil {
		return next
	}
	defer conn.Close()
	for err == nil {
		first := next
		next += 1 + random.IntN(4)
		_, err = io.WriteString(conn, encode(series(first, next, stamped)...))
		time.Sleep(time.Duration(random.IntN(6000)) * time.Microsecond)
	}
	return next
}

func TestRandomKillsLoseNoCommittedFrame(t *testing.T) {
	t.Parallel()
	kills, err := strconv.Atoi(cmp.Or(os.Getenv("SIDSD_TEST_KILLS"), "20"))
	if err != nil {
		t.Fatalf("SIDSD_TEST_KILLS: %v", err)
	}
	site, server := newSite(t, ""), newServer(t)
	// The URL tells the server which life of the daemon a request is from.
	start := func(life int) (*process, *fakeTNC) {
		tnc := newTNC(t)
		site.configure("sources: [{name: tnc, tcp: %q}]\ndestinations: [{name: operator, url: '%s?life=%d'}]", tnc.address, server.url, life)
		return site.start("run"), tnc
	}
	random := rand.New(rand.NewPCG(3, 1))
	committed, deliveredIn, next := map[string]bool{}, map[string]int{}, 0
	for life := range kills {
		daemon, tnc := start(life)
		first, sent := next, make(chan int, 1)
		go func() { sent <- trickleUntilHangUp(tnc, first, rand.New(rand.NewPCG(4, uint64(life)))) }()
		if life%4 != 0 { // The others may strike while it starts and recovers.
			daemon.awaitLog("heard UWE-3", 1)
		}
		time.Sleep(time.Duration(random.IntN(60_000)) * time.Microsecond)
		daemon.kill()
		tnc.listener.Close()
		next = <-sent

		log := daemon.log.String()
		if strings.Contains(log, "storage:") {
			t.Fatalf("life %d had trouble with its storage:\n%s", life, log)
		}
		for n := range strings.Count(log, "heard UWE-3") { // One link keeps its order.
			committed[hexOf(stamped(first+n))] = true
		}
		stored := map[string]bool{}
		for _, record := range site.recordsOfCopy() {
			frame := hexOf(kiss.Frame{Data: record.Data})
			stored[frame], committed[frame] = true, true
			if _, known := deliveredIn[frame]; !known && record.State() == queue.Delivered {
				deliveredIn[frame] = life
			}
		}
		if len(stored) != len(committed) {
			t.Fatalf("after kill %d the queue holds %d of %d committed frames", life, len(stored), len(committed))
		}
	}
	daemon, _ := start(kills)
	daemon.awaitLog("started as", 1)
	site.awaitNothingOwed()
	daemon.stop()

	arrived, held := map[string]bool{}, server.holds()
	for _, form := range held {
		frame := form.Get("frame")
		arrived[frame] = true
		life, _ := strconv.Atoi(form.Get("life"))
		if recorded, ok := deliveredIn[frame]; ok && life > recorded {
			t.Errorf("%s was recorded as delivered in life %d, and sent again in life %d", frame, recorded, life)
		}
	}
	for frame := range committed {
		if !arrived[frame] {
			t.Errorf("%s was committed, and never arrived", frame)
		}
	}
	if len(deliveredIn) == 0 {
		t.Error("no kill came after a delivery")
	}
	t.Logf("%d kills: %d frames committed, %d arrived, %d repeats", kills, len(committed), len(arrived), len(held)-len(arrived))
}

func hangUntilGivenUp(_ http.ResponseWriter, r *http.Request) bool {
	<-r.Context().Done()
	return true
}

func resetMidReply(w http.ResponseWriter, _ *http.Request) bool {
	if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
		_, _ = io.WriteString(conn, "HTTP/1.1 200 OK\r\nContent-Length: 100\r\n\r\nOK")
		_ = conn.(interface{ SetLinger(int) error }).SetLinger(0)
		conn.Close()
	}
	return true
}

func replyForEver(w http.ResponseWriter, _ *http.Request) bool {
	for {
		if _, err := io.WriteString(w, strings.Repeat("x", 4096)); err != nil {
			return true
		}
	}
}

func TestEveryServerFaultInTurnLosesNothing(t *testing.T) {
	t.Parallel()
	tnc, faulty, healthy := newTNC(t), newServer(t), newServer(t)
	site := newSite(t, "sources: [{name: tnc, tcp: %q}]\ndestinations: [{name: faulty, url: %q, timeout: 1s}, {name: healthy, url: %q}]",
		tnc.address, faulty.url, healthy.url)
	daemon := site.start("run")
	sent := 0
	for _, phase := range []struct {
		reason string
		fault  func(http.ResponseWriter, *http.Request) bool
	}{
		{"refused", nil},
		{"no answer within", hangUntilGivenUp},
		{"reset|EOF|forcibly closed", resetMidReply},
		{"over 64 KiB", replyForEver},
		{"HTTP 429", answer(429, "slow down", "Retry-After", "3600")},
		{"HTTP 500", answer(500, "oops")},
		{"HTTP 301", answer(301, "", "Location", healthy.url)},
		{"HTTP 401", answer(401, "who are you?")},
		{"HTTP 400", answer(400, "Error: bad frame")},
		{"Error: no database", answer(200, "Error: no database")},
		{"web page", answer(200, "<!DOCTYPE html><html><body>Log in to the Wi-Fi</body></html>")},
	} {
		if phase.fault == nil {
			faulty.setFault(hangUntilGivenUp) // so that nothing passes as it comes up
			faulty.down()
		} else {
			faulty.setFault(phase.fault)
		}
		tnc.send(stamped(sent))
		sent++
		healthy.expect(series(0, sent, stamped)...)
		eventually(t, "the fault "+phase.reason, func() bool {
			site.run(0, "queue", "retry")
			return slices.ContainsFunc(site.records(queue.Filter{}), func(record queue.Record) bool {
				return slices.ContainsFunc(record.Deliveries, func(delivery queue.Delivery) bool {
					return slices.ContainsFunc(strings.Split(phase.reason, "|"), func(reason string) bool { return strings.Contains(delivery.LastError, reason) })
				})
			})
		})
		if wrong := site.records(queue.Filter{Destination: "faulty", States: []queue.State{queue.Delivered}}); len(wrong) > 0 {
			t.Fatalf("%s: marked as delivered: %+v", phase.reason, wrong)
		}
		if phase.fault == nil {
			faulty.up()
		}
	}
	faulty.setFault(nil)
	eventually(t, "the recovery", func() bool {
		return site.run(0, "queue", "retry").out.String() == "0 frames will be tried again.\n"
	})
	daemon.stop()
	faulty.expect(series(0, sent, stamped)...)
	healthy.expect(series(0, sent, stamped)...)
}

func TestAHungServerDelaysNoOther(t *testing.T) {
	t.Parallel()
	tnc, hung, healthy := newTNC(t), newServer(t), newServer(t)
	hung.setFault(hangUntilGivenUp)
	site := newSite(t, "sources: [{name: tnc, tcp: %q}]\ndestinations: [{name: hung, url: %q, timeout: 1h, max_in_flight: 4}, {name: healthy, url: %q}]",
		tnc.address, hung.url, healthy.url)
	site.start("run")
	tnc.send(series(0, 4, stamped)...)
	eventually(t, "four hung requests", func() bool { return hung.asked() == 4 })
	tnc.send(series(4, 300, stamped)...)
	healthy.expect(series(0, 300, stamped)...)
}

func TestThreePoisonFramesHoldUpNoOthers(t *testing.T) {
	t.Parallel()
	tnc, server := newTNC(t), newServer(t)
	site := newSite(t, "sources: [{name: tnc, tcp: %q}]\ndestinations: [{name: operator, url: %q, max_in_flight: 1}]", tnc.address, server.url)
	server.setFault(func(w http.ResponseWriter, r *http.Request) bool {
		poison := slices.ContainsFunc(series(0, 3, stamped), func(frame kiss.Frame) bool { return hexOf(frame) == r.FormValue("frame") })
		return poison && answer(500, "oops")(w, r)
	})
	daemon := site.start("run")
	tnc.send(series(0, 50, stamped)...)
	server.expect(series(3, 50, stamped)...)
	daemon.stop()

	daemon = site.start("run") // Now they are at the head of a queue read from the disk.
	tnc.accept()
	tnc.send(series(50, 100, stamped)...)
	server.expect(series(3, 100, stamped)...)

	server.setFault(nil)
	site.run(0, "queue", "retry")
	server.await(100)
	daemon.stop()
	server.expect(series(0, 100, stamped)...)
}

func TestAnOutageDoesNotFloodTheLog(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "log: {level: warn}")
	server.setFault(answer(503, "back soon"))
	daemon := site.start("run")
	tnc.send(series(0, 200, stamped)...)
	eventually(t, "twelve failed requests", func() bool {
		site.run(0, "queue", "retry")
		return server.asked() >= 12
	})
	daemon.stop()
	if lines := strings.Count(daemon.log.String(), "destination operator"); lines != 1 {
		t.Errorf("%d lines about one outage, want 1", lines)
	}
}

func TestATNCThatAcceptsAndClosesDoesNotFloodTheLog(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	daemon := site.start("run")
	const hangUps, mostLines = 7, 9 // Unchecked, each would make two lines.
	for range hangUps - 1 {
		tnc.accept()
		tnc.conn.Close()
	}
	tnc.accept()
	tnc.send(stamped(1))
	tnc.conn.Close()
	server.expect(stamped(1))
	daemon.stop()
	daemon.says("room for another client", "not shown")
	if lines := strings.Count(daemon.log.String(), "source tnc:"); lines > mostLines {
		t.Errorf("%d lines about the link, want %d at most", lines, mostLines)
	}
}
