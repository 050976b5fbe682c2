package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/kiss"
)

// DP0UWG>DD0UWE, as gen_packets writes it. Direwolf 1.6 sets the command bit in
// both addresses, and later versions in the destination's only.
const (
	oldDirewolfHeader = "\x88\x88\x60\xaa\xae\x8a\xe0\x88\xa0\x60\xaa\xae\x8e\xe1\x03\xf0"
	newDirewolfHeader = "\x88\x88\x60\xaa\xae\x8a\xe0\x88\xa0\x60\xaa\xae\x8e\x61\x03\xf0"
)

// expectDirewolfFrames waits for testdata/direwolf/packets.txt, as gen_packets
// sends it: with each line's end.
func expectDirewolfFrames(server *fakeServer) {
	server.t.Helper()
	header := newDirewolfHeader
	if strings.HasPrefix(server.await(1)[0].Get("frame"), fmt.Sprintf("%X", oldDirewolfHeader)) {
		header = oldDirewolfHeader
	}
	var frames []kiss.Frame
	for _, text := range []string{
		"plain text",
		"\xC0\xDB\xDC\xDD\xDB\xDC\xC0\xC0 KISS must escape these",
		"\x00\x7E\xFF\xFF\x7E\x80 HDLC must stuff these",
		strings.Repeat("0123456789abcdef", 12),
	} {
		frames = append(frames, kiss.Frame{Data: []byte(header + text + "\n")})
	}
	server.expect(frames...)
}

// modulate writes packets.wav, at 9600 Bd, from a file of packets in monitor format, and returns its bytes.
func modulate(t *testing.T, site *site, packets string) []byte {
	t.Helper()
	wav := site.path("packets.wav")
	launch(t, exec.Command(testenv.Program(t, "gen_packets"), "-B", "9600", "-r", "48000", "-o", wav, packets)).expectExit(0)
	return orFatal(os.ReadFile(wav))(t)
}

// direwolfAudio holds the frames that expectDirewolfFrames expects.
func direwolfAudio(t *testing.T, site *site) []byte {
	t.Helper()
	return modulate(t, site, testenv.Fixture(t, "direwolf/packets.txt"))
}

// expectSkyfieldsDoppler checks frames that were heard from duringPass on.
func expectSkyfieldsDoppler(t *testing.T, server *fakeServer) {
	t.Helper()
	var pass struct{ FDownHz []float64 } // one for each second
	if err := json.Unmarshal(orFatal(os.ReadFile(testenv.Fixture(t, "orbits/uwe3-pass.json")))(t), &pass); err != nil {
		t.Fatal(err)
	}
	for _, form := range server.holds() {
		since := orFatal(time.Parse(time.RFC3339, form.Get("timestamp")))(t).Sub(duringPass).Seconds()
		second, fraction := math.Modf(since)
		if since < 0 || int(second)+1 >= len(pass.FDownHz) {
			t.Fatalf("the time is %.0f s into the pass: %v", since, form)
		}
		want := pass.FDownHz[int(second)]*(1-fraction) + pass.FDownHz[int(second)+1]*fraction
		got := orFatal(strconv.ParseFloat(form.Get("fDown"), 64))(t)
		if math.Abs(got-want) > 1 || form.Get("noradID") != "39446" {
			t.Errorf("sent %v, want UWE-3 on %.1f Hz", form, want)
		}
	}
}

// This one needs no Direwolf: testdata/direwolf/record wrote down what a real one sent.
func TestDirewolfsRecordedStreamToServerWithDoppler(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	pi{site, time.Now()}.setClock("boot", 0, true)
	site.start("run")
	tnc.accept()
	stream := orFatal(os.ReadFile(testenv.Fixture(t, "direwolf/heard.kss")))(t)
	orFatal(tnc.conn.Write(stream))(t)
	expectDirewolfFrames(server)
	expectSkyfieldsDoppler(t, server)
}
