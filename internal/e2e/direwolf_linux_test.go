package e2e

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/kiss"
)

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

// startDirewolf listens for KISS and AGWPE clients. play feeds it a WAV file once
// so many have attached.
func startDirewolf(t *testing.T, site *site, kissAddress, agwAddress string) (play func(clients int, wav []byte)) {
	_, kissPort, _ := net.SplitHostPort(kissAddress)
	_, agwPort, _ := net.SplitHostPort(agwAddress)
	site.write("direwolf.conf", fmt.Sprintf("ADEVICE stdin null\nARATE 48000\nMODEM 9600\nKISSPORT %s\nAGWPORT %s\n", kissPort, agwPort))
	command := exec.Command(testenv.Program(t, "direwolf"), "-t", "0", "-d", "a", "-c", site.path("direwolf.conf"), "-")
	input := orFatal(command.StdinPipe())(t)
	direwolf := launch(t, command)
	return func(clients int, wav []byte) {
		eventually(t, "Direwolf's clients", func() bool { return strings.Count(direwolf.out.String(), "Attached to") >= clients })
		if agwPort != "0" { // Direwolf takes up to a second to read the request.
			eventually(t, "the request for raw frames", func() bool { return strings.Contains(direwolf.out.String(), "raw format") })
		}
		orFatal(input.Write(append(wav[44:], make([]byte, 96000)...)))(t)
	}
}

// forwardFromDirewolf starts the daemon first, as may happen at boot.
func forwardFromDirewolf(t *testing.T, wav []byte, config string) *fakeServer {
	server, address := newServer(t), direwolfPort(t)
	site := newSite(t, "sources: [{name: direwolf, tcp: %q}]\ndestinations: [{name: operator, url: %q}]\n%s", address, server.url, config)
	pi{site, time.Now()}.setClock("boot", 0, true)
	site.start("run").awaitLog("trying again", 1)
	startDirewolf(t, site, address, ":0")(1, wav)
	return server
}

func TestDirewolfToServerByteForByteWithDoppler(t *testing.T) {
	t.Parallel()
	server := forwardFromDirewolf(t, direwolfAudio(t, newSite(t, "")), "")
	expectDirewolfFrames(server)
	expectSkyfieldsDoppler(t, server)
}

// tigrisatFrames are those that Direwolf alone finds in tigrisat.wav.
func tigrisatFrames(t *testing.T) []kiss.Frame {
	capture := orFatal(os.ReadFile(testenv.Shared(t, "data/captures/direwolf_tigrisat.kss")))(t)
	var frames []kiss.Frame
	for escaped := range bytes.SplitSeq(capture, []byte{0xC0}) {
		if len(escaped) > 0 {
			plain := strings.NewReplacer("\xDB\xDC", "\xC0", "\xDB\xDD", "\xDB").Replace(string(escaped))
			frames = append(frames, kiss.Frame{Data: []byte(plain[1:])})
		}
	}
	if len(frames) != 4 {
		t.Fatalf("the reference capture has %d frames, want 4", len(frames))
	}
	return frames
}

func TestDirewolfToServerFromARecordingOffTheAir(t *testing.T) {
	t.Parallel()
	const satellites = "satellites: [{name: TIGRISAT, norad: 40043, match: {callsign: HNATIG}}]"
	forwardFromDirewolf(t, readShared(t, "data/audio/tigrisat.wav"), satellites).expect(tigrisatFrames(t)...)
}

func TestDirewolfGivesTheSameOverAGWPEAsOverKISS(t *testing.T) {
	t.Parallel()
	modem, kissAddress, agwAddress := newSite(t, ""), direwolfPort(t), direwolfPort(t)
	play := startDirewolf(t, modem, kissAddress, agwAddress)
	var servers []*fakeServer
	for kind, address := range map[string]string{"tcp": kissAddress, "agwpe": agwAddress} {
		server := newServer(t)
		site := newSite(t, "sources: [{name: direwolf, %s: %q}]\ndestinations: [{name: operator, url: %q}]", kind, address, server.url)
		site.start("run").awaitLog("direwolf: connected", 1)
		servers = append(servers, server)
	}
	play(2, direwolfAudio(t, modem))
	for _, server := range servers {
		expectDirewolfFrames(server)
		expectPort(t, server, "0")
	}
}
