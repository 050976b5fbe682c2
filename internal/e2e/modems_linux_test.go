package e2e

import (
	"io"
	"os"
	"testing"

	"github.com/creack/pty"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

func TestInitLinesOnASerialPort(t *testing.T) {
	t.Parallel()
	server := newServer(t)
	site := newSite(t, "")
	site.configure("sources: [{name: tnc, serial: %q, init: [KISS ON, RESTART]}]\ndestinations: [{name: operator, url: %q}]", site.path("tty"), server.url)
	tnc, _ := plugIn(t, site.path("tty"))
	var typed buffer
	go func() { _, _ = io.Copy(io.MultiWriter(&typed, tnc), tnc) }() // A TNC echoes.
	daemon := site.start("run")
	eventually(t, "both lines", func() bool { return typed.String() == "KISS ON\rRESTART\r" })
	if _, err := io.WriteString(tnc, encode(beacon(0))); err != nil {
		t.Fatal(err)
	}
	server.expect(beacon(0))
	daemon.stop()
}

// plugIn makes a pty appear under a link's name, as Direwolf's -p does.
func plugIn(t *testing.T, link string) (tnc io.ReadWriter, unplug func()) {
	master, slave, err := pty.Open()
	if err != nil {
		testenv.Lacks(t, "a pty: %v", err)
	}
	if err := os.Symlink(slave.Name(), link); err != nil {
		t.Fatal(err)
	}
	unplug = func() {
		os.Remove(link)
		slave.Close()
		master.Close()
	}
	t.Cleanup(unplug)
	return master, unplug
}

func TestSerialTNCVanishesAndComesBack(t *testing.T) {
	t.Parallel()
	server := newServer(t)
	site := newSite(t, "")
	site.configure("sources: [{name: tnc, serial: %q}]\ndestinations: [{name: operator, url: %q}]", site.path("kisstnc"), server.url)
	daemon := site.start("run")
	for round := 1; round <= 2; round++ {
		daemon.awaitLog("trying again", round)
		tnc, unplug := plugIn(t, site.path("kisstnc"))
		daemon.awaitLog("tnc: connected", round)
		if _, err := io.WriteString(tnc, "cmd:KISS ON\r\n"+encode(beacon(round))); err != nil {
			t.Fatal(err)
		}
		server.expect(series(1, round+1, beacon)...)
		if round == 1 {
			unplug()
		}
	}
	daemon.stop() // while a read is pending
}
