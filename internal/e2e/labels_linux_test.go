package e2e

import (
	"io"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/kiss"
)

// newSerialRelay is a running station whose source, "tnc", is a pty that the test writes to.
func newSerialRelay(t *testing.T, more string) (*site, *process, io.Writer, *fakeServer) {
	line, port, err := pty.Open()
	if err != nil {
		t.Skip("needs a pty:", err)
	}
	t.Cleanup(func() { line.Close(); port.Close() })
	server := newServer(t)
	site := newSite(t, "sources: [{name: tnc, serial: %q}]\ndestinations: [{name: operator, url: %q}]\n%s", port.Name(), server.url, more)
	daemon := site.start("run")
	daemon.awaitLog("connected to", 1)
	return site, daemon, line, server
}

func TestAFrameThatBreaksOffOnASerialLineIsHeld(t *testing.T) {
	t.Parallel()
	site, daemon, line, server := newSerialRelay(t, "")
	_, _ = io.WriteString(line, encode(beacon(1))[:24])
	time.Sleep(3 * time.Second)
	_, _ = io.WriteString(line, encode(beacon(2)))
	daemon.awaitLog("fell silent", 1)
	server.expect(beacon(2))
	// A KISS file cannot say that the line fell silent, and the queue remembers.
	site.run(0, "export", "-o", "all.kss")
	site.run(exitUnfinished, "replay", "all.kss").says("1 already sent", "1 held")
	if held := site.records(queue.Filter{Held: queue.HoldImplausible}); len(held) != 1 || server.asked() != 1 {
		t.Errorf("held %+v", held)
	}
}

func TestAnRNodesErrorCodesAreNoFrames(t *testing.T) {
	t.Parallel()
	_, daemon, line, server := newSerialRelay(t, "satellites: [{name: LORASAT, norad: 46494, match: {source: tnc}}]")
	genuine := kiss.Frame{Data: []byte("\x8E\xFF\xFF\xFF\xFF made up")}
	_, _ = io.WriteString(line, "\xC0\x55\xF8\xC0\xC0\x90\x01\xC0"+encode(genuine)+"\xC0\x90\x06\xC0")
	daemon.awaitLog("only 1 byte", 2)
	server.expect(genuine)
}
