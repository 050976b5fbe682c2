package e2e

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/sidsd/sidsd/kiss"
)

func (p *process) goroutinesAndDescriptors() (goroutines, descriptors int) {
	p.t.Helper()
	before := p.out.String()
	p.signal(syscall.SIGUSR1)
	eventually(p.t, "the count of goroutines", func() bool { return p.out.String() != before })
	entries, err := os.ReadDir(fmt.Sprintf("/proc/%d/fd", p.command.Process.Pid))
	if err != nil {
		p.t.Fatal(err)
	}
	return jsonLines[int](p)[strings.Count(before, "\n")], len(entries)
}

func (p *process) peakResidentKiB() (kib int) {
	p.t.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.command.Process.Pid))
	if err == nil {
		_, rest, _ := strings.Cut(string(status), "VmHWM:")
		_, err = fmt.Sscan(rest, &kib)
	}
	if err != nil {
		p.t.Fatal(err)
	}
	return kib
}

func TestAHundredMegabytesWithNoFENDLeaveMemoryFlat(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	daemon := site.start("run")
	tnc.send(stamped(0))
	server.await(1)
	before := daemon.peakResidentKiB()

	noise := make([]byte, 1e6)
	_, _ = rand.NewChaCha8([32]byte{6}).Read(noise)
	megabyte := strings.NewReplacer("\xC0", "x", "\xDB", "x").Replace(string(noise))
	for range 100 {
		// The zero makes it begin like a data frame, which is worth keeping.
		if _, err := io.WriteString(tnc.conn, "\x00"+megabyte); err != nil {
			t.Fatal(err)
		}
	}
	tnc.send(stamped(1))
	server.expect(stamped(0), stamped(1))
	daemon.awaitLog("skipped a frame", 1)
	after := daemon.peakResidentKiB()
	t.Logf("peak resident memory: %d KiB before, %d KiB after", before, after)
	if after-before > 20<<10 {
		t.Error("the memory grew by over 20 MiB")
	}
}

// A link waits a quarter of a second before it reconnects, so many share the work.
func TestAThousandReconnectionsLeakNothing(t *testing.T) {
	t.Parallel()
	const links, reconnections = 100, 1000
	var tncs []*fakeTNC
	var sources []string
	for i := range links {
		tncs = append(tncs, newTNC(t))
		sources = append(sources, fmt.Sprintf("{name: tnc%d, tcp: %q}", i, tncs[i].address))
	}
	server := newServer(t)
	server.setFault(func(w http.ResponseWriter, _ *http.Request) bool {
		w.Header().Set("Connection", "close") // so that this side reconnects too
		return false
	})
	site := newSite(t, "sources: [%s]\ndestinations: [{name: operator, url: %q}]", strings.Join(sources, ", "), server.url)
	site.env = []string{"SIDSD_TEST_TELL_GOROUTINES=1", "GOGC=off"} // The collector would close leaked sockets.
	daemon := site.start("run")

	var sent []kiss.Frame
	connectAll := func() {
		for _, tnc := range tncs {
			tnc.accept()
			sent = append(sent, stamped(len(sent)))
			tnc.send(sent[len(sent)-1])
		}
		server.expect(sent...)
	}
	connectAll()
	goroutines, descriptors := daemon.goroutinesAndDescriptors()
	for range reconnections / links {
		for _, tnc := range tncs {
			tnc.conn.Close()
		}
		connectAll()
	}
	eventually(t, fmt.Sprintf("a return to %d goroutines and %d descriptors", goroutines, descriptors), func() bool {
		const slack = 5 // for what starts late, or comes and goes
		g, d := daemon.goroutinesAndDescriptors()
		t.Logf("goroutines: %d, then %d; descriptors: %d, then %d", goroutines, g, descriptors, d)
		return g <= goroutines+slack && d <= descriptors+slack
	})
	daemon.stop()
}
