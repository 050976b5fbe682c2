package e2e

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"testing"

	"github.com/creack/pty"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/kiss"
)

const tigrisat = "satellites: [{name: TIGRISAT, norad: 40043, match: {callsign: HNATIG}}]"

// direwolfPort is a free port below 49152, above which Direwolf takes none.
func direwolfPort(t *testing.T) string {
	for {
		address := fmt.Sprintf("127.0.0.1:%d", 20000+rand.IntN(10000))
		if listener, err := net.Listen("tcp", address); err == nil {
			listener.Close()
			return address
		}
		t.Logf("%s is taken", address)
	}
}

// startDirewolf listens for KISS and AGWPE clients. play feeds it the recording
// of TIGRISAT once so many have attached, and returns the frames that it holds.
func startDirewolf(t *testing.T, site *site, kissAddress, agwAddress string) (play func(clients int) []kiss.Frame) {
	audio, err := os.ReadFile(testenv.Shared(t, "data/audio/tigrisat.wav"))
	if err != nil {
		t.Fatal(err)
	}
	_, kissPort, _ := net.SplitHostPort(kissAddress)
	_, agwPort, _ := net.SplitHostPort(agwAddress)
	site.write("direwolf.conf", fmt.Sprintf("ADEVICE stdin null\nARATE 48000\nMODEM 9600\nKISSPORT %s\nAGWPORT %s\n", kissPort, agwPort))
	command := exec.Command(testenv.Program(t, "direwolf"), "-t", "0", "-d", "a", "-c", site.path("direwolf.conf"), "-")
	input, err := command.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	direwolf := launch(t, command)
	return func(clients int) (frames []kiss.Frame) {
		eventually(t, "Direwolf's clients", func() bool { return bytes.Count([]byte(direwolf.out.String()), []byte("Attached to")) >= clients })
		if agwPort != "0" { // Direwolf takes up to a second to read the request.
			eventually(t, "the request for raw frames", func() bool { return bytes.Contains([]byte(direwolf.out.String()), []byte("raw format")) })
		}
		if _, err := input.Write(append(audio[44:], make([]byte, 96000)...)); err != nil {
			t.Fatal(err)
		}
		capture, err := os.ReadFile(testenv.Shared(t, "data/captures/direwolf_tigrisat.kss"))
		if err != nil {
			t.Fatal(err)
		}
		for escaped := range bytes.SplitSeq(capture, []byte{0xC0}) {
			if len(escaped) == 0 {
				continue
			}
			plain := bytes.ReplaceAll(bytes.ReplaceAll(escaped, []byte{0xDB, 0xDC}, []byte{0xC0}), []byte{0xDB, 0xDD}, []byte{0xDB})
			frames = append(frames, kiss.Frame{Data: plain[1:]})
		}
		if len(frames) != 4 {
			t.Fatalf("the reference capture has %d frames, want 4", len(frames))
		}
		return frames
	}
}

func TestDirewolfToServerByteForByte(t *testing.T) {
	t.Parallel()
	testenv.Program(t, "direwolf")
	server, address := newServer(t), direwolfPort(t)
	site := newSite(t, "sources: [{name: direwolf, tcp: %q}]\ndestinations: [{name: operator, url: %q}]\n%s", address, server.url, tigrisat)
	daemon := site.start("run")
	daemon.awaitLog("trying again", 1)
	play := startDirewolf(t, site, address, ":0")
	server.expect(play(1)...)
	daemon.stop()
}

func TestDirewolfGivesTheSameOverAGWPEAsOverKISS(t *testing.T) {
	t.Parallel()
	testenv.Program(t, "direwolf")
	kissAddress, agwAddress := direwolfPort(t), direwolfPort(t)
	play := startDirewolf(t, newSite(t, ""), kissAddress, agwAddress)
	var servers []*fakeServer
	for kind, address := range map[string]string{"tcp": kissAddress, "agwpe": agwAddress} {
		server := newServer(t)
		site := newSite(t, "sources: [{name: direwolf, %s: %q}]\ndestinations: [{name: operator, url: %q}]\n%s", kind, address, server.url, tigrisat)
		site.start("run").awaitLog("direwolf: connected", 1)
		servers = append(servers, server)
	}
	frames := play(2)
	for _, server := range servers {
		server.expect(frames...)
		expectPort(t, server, "0")
	}
}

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
