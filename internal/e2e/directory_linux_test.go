package e2e

import (
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/track/elements"
	"github.com/sidsd/sidsd/track/sgp4"
)

func TestDirewolfHearsASatelliteThatOnlyTheDirectoryKnows(t *testing.T) {
	t.Parallel()
	server, address, overhead := newServer(t), direwolfPort(t), madeUp(t, time.Now(), true, 62391)
	s := newSite(t, "sources: [{name: direwolf, tcp: %q, band: 70cm}]\ndestinations: [{name: operator, url: %q}]\n%s", address, server.url, discoverWith("list.csv"))
	s.write("list.csv", "LASARsat;62391;;436.925/145.925;;9k6 GFSK;OK0LSR;active\n")
	s.write("elements.txt", overhead)
	s.write("packet.txt", "OK0LSR>CQ:hello")
	s.write("direwolf.conf", "ADEVICE stdin null\nARATE 48000\nMODEM 9600\nAGWPORT 0\nKISSPORT "+strings.TrimPrefix(address, "127.0.0.1:")+"\n")
	launch(t, exec.Command(testenv.Program(t, "gen_packets"), "-B", "9600", "-r", "48000", "-o", s.path("packet.wav"), s.path("packet.txt"))).expectExit(0)
	audio, err := os.ReadFile(s.path("packet.wav"))
	command := exec.Command(testenv.Program(t, "direwolf"), "-t", "0", "-c", s.path("direwolf.conf"), "-")
	input, pipeErr := command.StdinPipe()
	if err != nil || pipeErr != nil {
		t.Fatal(err, pipeErr)
	}
	direwolf, daemon := launch(t, command), s.start("run")
	eventually(t, "Direwolf's client", func() bool { return strings.Contains(direwolf.out.String(), "Attached to") })
	if _, err := input.Write(append(audio[44:], make([]byte, 96000)...)); err != nil {
		t.Fatal(err)
	}

	form := server.await(1)[0]
	sets, _ := elements.Parse([]byte(overhead))
	orbit, _ := sgp4.New(sets[0].Elements)
	heard, _ := time.Parse(time.RFC3339, form.Get("timestamp"))
	look, _ := baseStation.Look(orbit, heard)
	if form.Get("noradID") != "62391" || form.Get("fDown") != strconv.FormatInt(int64(look.Doppler(436_925_000)), 10) || !strings.Contains(form.Get("frame"), "68656C6C6F") {
		t.Errorf("%v, want %d Hz", form, look.Doppler(436_925_000))
	}
	daemon.awaitLog("first reception of LASARsat (62391)", 1)
}
