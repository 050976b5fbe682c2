package e2e

import (
	"io"
	"net"
	"net/http"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/setup/check"
)

func TestCheckSendsNothing(t *testing.T) {
	tnc, server := newTNC(t), newServer(t)
	s := newSite(t, "sources: [{name: tnc, tcp: %q, init: [KISS ON]}]\ndestinations: [{name: operator, url: %q}]\nelements: {}", tnc.address, server.url)
	s.run(0, "check").says("can be opened", "destination operator: reached", "proves only", "Nothing failed")
	tnc.accept()
	if written, _ := io.ReadAll(tnc.conn); len(written) != 0 || server.asked() != 0 {
		t.Errorf("wrote %q to the TNC, and made %d requests", written, server.asked())
	}
}

func TestCheckLeavesADaemonsTNCAlone(t *testing.T) {
	s, tnc, server := newRelay(t, "elements: {}")
	s.start("run")
	tnc.send(beacon(1))
	server.await(1)
	s.run(0, "check").says("the running daemon is connected", "1 frame", "queue readable")
	_ = tnc.listener.SetDeadline(time.Now().Add(50 * time.Millisecond))
	if _, err := tnc.listener.Accept(); err == nil {
		t.Error("check connected to the TNC")
	}
}

func TestCheckGivesAFixForEachFailure(t *testing.T) {
	dead, elements := freeAddress(t), newServer(t)
	elements.setFault(answer(http.StatusForbidden, "no"))
	s := newSite(t, `sources: [{name: a, tcp: %q, rigctld: %[1]q, rotctld: %[1]q}, {name: b, serial: ./absent}, {name: c, listen: %q}]
destinations: [{name: d, url: "http://%[1]s/", token_file: absent}]
elements: {urls: [%[3]q]}`, dead, newTNC(t).address, elements.url)
	for range 2 {
		var failed []string
		for _, r := range jsonLines[check.Result](s.run(1, "check", "--json")) {
			if r.Status == check.Failed && r.Fix != "" {
				failed = append(failed, r.Check+" "+r.Name)
			}
		}
		if got := strings.Join(failed, ", "); got != "source a, rigctld a, rotctld a, source b, source c, elements UWE-3, destination d, token d" {
			t.Errorf("failed: %s", got)
		}
	}
	if elements.asked() != 1 {
		t.Errorf("asked for elements %d times", elements.asked())
	}
	s.configure("station: {callsign: N0CALL}")
	s.run(2, "check", "--json").says(`"status":"failed"`, "placeholder")
}

func TestCheckReadsRealHamlib(t *testing.T) {
	rig := freeAddress(t)
	host, port, _ := net.SplitHostPort(rig)
	launch(t, exec.Command(testenv.Program(t, "rigctld"), "-m", "1", "-T", host, "-t", port))
	eventually(t, "rigctld", func() bool {
		conn, err := net.Dial("tcp", rig)
		return err == nil && conn.Close() == nil
	})
	s := newSite(t, "sources: [{name: tnc, tcp: %q, rigctld: %q}]\ndestinations: [{name: d, url: %q}]\nelements: {}", newTNC(t).address, rig, newServer(t).url)
	s.run(0, "check").says("the rig is on 145.000000 MHz")
}
