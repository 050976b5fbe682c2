package e2e

import (
	"encoding/binary"
	"hash/crc32"
	"io"
	"net"
	"os"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/kiss"
)

func siteWithSources(t *testing.T, sources string) (*site, *fakeServer) {
	server := newServer(t)
	return newSite(t, "sources: [%s]\ndestinations: [{name: operator, url: %q}]", sources, server.url), server
}

func sendText(t *testing.T, w io.Writer, text string) {
	t.Helper()
	if _, err := io.WriteString(w, text); err != nil {
		t.Fatal(err)
	}
}

func expectPort(t *testing.T, server *fakeServer, want string) {
	t.Helper()
	for _, form := range server.holds() {
		if got := form.Get("tncPort"); got != want {
			t.Errorf("tncPort is %q, want %q", got, want)
		}
	}
}

func TestAGWPEPortBecomesTNCPort(t *testing.T) {
	t.Parallel()
	modem := newTNC(t)
	site, server := siteWithSources(t, "{name: tnc, agwpe: '"+modem.address+"'}")
	daemon := site.start("run")
	modem.accept()
	header := [36]byte{0: 17, 4: 'K', 28: byte(1 + len(beacon(0).Data))}
	sendText(t, modem.conn, string(header[:])+"\x00"+string(beacon(0).Data))
	server.expect(beacon(0))
	expectPort(t, server, "17")
	daemon.stop()
	if got, _ := io.ReadAll(modem.conn); string(got) != string((&[36]byte{4: 'k'})[:]) {
		t.Errorf("the modem was sent %q", got)
	}
}

func TestChecksumsAreVerifiedAndStripped(t *testing.T) {
	t.Parallel()
	crc, xor := uint16(0), byte(0x10)
	for _, b := range append([]byte{0x90}, beacon(0).Data...) {
		crc ^= uint16(b)
		for range 8 {
			crc = crc>>1 ^ (crc&1)*0xA001
		}
	}
	for _, b := range beacon(0).Data {
		xor ^= b
	}
	for kind, good := range map[string]kiss.Frame{
		"smack": {Port: 9, Data: append(beacon(0).Data, byte(crc), byte(crc>>8))},
		"csp":   {Port: 1, Data: binary.BigEndian.AppendUint32(beacon(0).Data, crc32.Checksum(beacon(0).Data[4:], crc32.MakeTable(crc32.Castagnoli)))},
		"bpq":   {Port: 1, Data: append(beacon(0).Data, xor)},
	} {
		modem := newTNC(t)
		site, server := siteWithSources(t, "{name: tnc, tcp: '"+modem.address+"', checksum: "+kind+"}")
		daemon := site.start("run")
		modem.send(kiss.Frame{Port: good.Port, Data: []byte(strings.Replace(string(good.Data), "beacon", "beacoN", 1))}, good)
		daemon.awaitLog("wrong checksum", 1)
		server.expect(beacon(0))
		expectPort(t, server, "1")
	}
}

func TestModemsConnectToUs(t *testing.T) {
	t.Parallel()
	busy := listen(t, "127.0.0.1:0")
	site, server := siteWithSources(t, "{name: tnc, listen: '"+busy.Addr().String()+"'}")
	daemon := site.start("run")
	daemon.awaitLog("trying again", 1)
	busy.Close()
	daemon.awaitLog("listening for modems", 1)
	eventually(t, "no problem without a client", site.healthy)
	var modems [2]net.Conn
	for i := range modems {
		conn, err := net.Dial("tcp", busy.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		modems[i] = conn
	}
	slow := encode(beacon(0))
	sendText(t, modems[0], slow[:10])
	sendText(t, modems[1], encode(beacon(1)))
	server.expect(beacon(1))
	sendText(t, modems[0], slow[10:])
	server.expect(beacon(0), beacon(1))
	daemon.stop()
}

func (s *site) runWithInput(input io.Reader) *process {
	command := s.command("run")
	command.Stdin = input
	return launch(s.t, command)
}

func TestEndOfTheOnlyInputDeliversAndExits(t *testing.T) {
	t.Parallel()
	site, server := siteWithSources(t, "{name: pipe, stdin: true}")
	frames := series(0, 50, stamped)
	site.runWithInput(strings.NewReader(encode(frames...))).expectExit(0)
	server.expect(frames...)

	server.down()
	daemon := site.runWithInput(strings.NewReader(encode(stamped(50))))
	daemon.expectExit(0)
	daemon.says("not delivered yet")
	if stored := site.records(queue.Filter{}); len(stored) != 51 {
		t.Errorf("%d frames are stored, want 51", len(stored))
	}
}

func TestARecordingOnStandardInputIsNotHeardNow(t *testing.T) {
	t.Parallel()
	site, server := siteWithSources(t, "{name: pipe, stdin: true}")
	file, err := os.Open(site.path(site.write("old.kss", encode(beacon(0), stamped(1), beacon(2)))))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	daemon := site.runWithInput(file)
	daemon.expectExit(exitFailed)
	daemon.says("2 frames with no timestamp", "sidsd replay")
	server.expect(stamped(1))
	if stored := site.records(queue.Filter{}); len(stored) != 1 {
		t.Errorf("%d frames are stored, want 1", len(stored))
	}
}

func TestSilentInputDoesNotDelayShutdown(t *testing.T) {
	t.Parallel()
	site, server := siteWithSources(t, "{name: pipe, stdin: true}")
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	defer w.Close()
	daemon := site.runWithInput(r)
	sendText(t, w, encode(beacon(0)))
	server.expect(beacon(0))
	daemon.stop()
}

func TestEndOfInputLeavesOtherSourcesRunning(t *testing.T) {
	t.Parallel()
	modem := newTNC(t)
	site, server := siteWithSources(t, "{name: pipe, stdin: true}, {name: tnc, tcp: '"+modem.address+"'}")
	daemon := site.runWithInput(strings.NewReader(encode(beacon(0))))
	daemon.awaitLog("the input has ended", 1)
	modem.send(beacon(1))
	server.expect(beacon(0), beacon(1))
	eventually(t, "no problem", site.healthy)
	status := site.start("status")
	<-status.done
	status.says("standard input (ended)")
	daemon.stop()
}
