package e2e

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/track/elements"
	"github.com/sidsd/sidsd/track/sgp4"
)

func TestDirewolfHearsASatelliteThatOnlyTheDirectoryKnows(t *testing.T) {
	t.Parallel()
	server, address, overhead := newServer(t), direwolfPort(t), madeUp(t, time.Now(), true, 62391)
	s := newSite(t, "sources: [{name: direwolf, tcp: %q, band: 70cm}]\ndestinations: [{name: operator, url: %q}]\n%s", address, server.url, discoverWith("list.csv"))
	s.write("list.csv", "LASARsat;62391;;436.925/145.925;;9k6 GFSK;OK0LSR;active\n")
	s.write("elements.txt", overhead)
	play := startDirewolf(t, s, address, ":0")
	daemon := s.start("run")
	play(1, modulate(t, s, s.path(s.write("packet.txt", "OK0LSR>CQ:hello"))))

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
