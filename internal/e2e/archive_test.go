package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/packed"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/kiss"
)

// newArchiveSite discovers satellites, and has no elements.
func newArchiveSite(t *testing.T, lists ...string) (*site, *fakeServer) {
	server := newServer(t)
	site := newSite(t, "destinations: [{name: operator, url: %q}]\ndiscover: true\nsatellites: []\n"+
		"elements: {files: []}\ndirectory: {files: ['%s'], satyaml: []}",
		server.url, strings.Join(append(lists, "list.csv"), "', '"))
	site.write("list.csv", "UWE-3;39446;;437.385;;1k2 AFSK;DP0UWG;active\n")
	return site, server
}

// offered returns the arguments of the command with which a dry run ends.
func offered(p *process, zone string) []string {
	lines := strings.Split(strings.TrimSpace(p.log.String()), "\n")
	words := strings.Fields(strings.Replace(lines[len(lines)-1], "ZONE", zone, 1))
	return words[slices.Index(words, "sidsd")+1:]
}

func TestAZIPOfRealCapturesGoesInTwoCommands(t *testing.T) {
	t.Parallel()
	site, server := newArchiveSite(t, testenv.Shared(t, "data/directory/satnogs-satellites.json"),
		testenv.Shared(t, "data/directory/je9pel.csv"))
	paths, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "data/captures"), "*"))
	var files []string
	for _, path := range paths {
		files = append(files, filepath.Base(path), string(orFatal(os.ReadFile(path))(t)))
	}
	dryRun := site.run(exitFailed, "replay", "--dry-run", site.write("old.zip", packed.ZIP(files...)))
	dryRun.says("QBEE (42708)", "no elements of that date", "Swiatowid had re-entered")
	command := offered(dryRun, "UTC")
	site.run(exitFailed, command...).says("120 sent") // Some files have no times, and one lacks bytes.
	site.run(exitFailed, command...).says("0 sent, 120 already sent")

	got := map[string]int{}
	for _, form := range server.holds() {
		frame := form.Get("frame")
		got[fmt.Sprintf("%s %s %.13s %d", form.Get("noradID"), frame[14:26], form.Get("timestamp"), len(frame)/2)]++
	}
	const on01se, kk6hit = "4F4E30315345", "96966C9092A8"
	if want := map[string]int{
		"42708 " + on01se + " 2017-05-17T06 81": 81, "42708 " + on01se + " 2017-05-17T21 81": 20,
		"42708 " + on01se + " 2017-05-18T00 81": 18, "44420 " + kk6hit + " 2020-03-10T00 272": 1,
	}; fmt.Sprint(got) != fmt.Sprint(want) || server.asked() != 120 {
		t.Errorf("%d requests gave %v, want %v", server.asked(), got, want)
	}
}

func TestADryRunEndsWithTheCommandThatSends(t *testing.T) {
	t.Parallel()
	site, server := newArchiveSite(t)
	local := kiss.Frame{Data: []byte(aprsHeader + ">hi"), Time: duringPass}
	site.write("old.tgz", packed.TarGz(
		"a.kss", encode(stamped(0), local),
		"29042020_1702.kss", encode(beacon(1)),
		"29042020_1501.kss", encode(beacon(2)), // The next is the same pass.
		"29042020_1501.csv", "2020-04-29T15:01:30Z,"+hexOf(beacon(2)),
		"one.kss", encode(beacon(3)), "two.kss", encode(beacon(4))))
	dryRun := site.run(exitFailed, "replay", "old.tgz", "--dry-run")
	dryRun.says("UWE-3 (39446)", "its file needs --zone", "its file needs --start", "has those of the same pass")
	command := offered(dryRun, "Europe/Berlin")
	if got := strings.Join(command, " "); !strings.Contains(got, "--zone Europe/Berlin --sender DP0UWG=39446 old.tgz") {
		t.Fatal(got)
	}
	site.run(exitFailed, command...).says("3 sent", "1 held")
	// One start is not taken for several of an archive's passes, nor instead of a name's.
	site.run(exitFailed, append(command, "--start", "2020-04-29T15:04Z")...).says("0 sent, 3 already", "alone")
	site.run(0, "replay", "--sender", "dp0uwg=uwe-3", "--start", "2020-04-29T15:04Z",
		filepath.Join("old.tgz", "one.kss"))
	var times []string
	for _, form := range server.holds() {
		times = append(times, form.Get("timestamp")[11:19])
	}
	if slices.Sort(times); fmt.Sprint(times) != "[15:01:10 15:01:30 15:02:00 15:04:00]" {
		t.Errorf("sent at %v", times)
	}
	for _, wrong := range []string{"DP0UWG", "DP0UWG=nobody", "=UWE-3"} {
		site.run(exitUsage, "replay", "--sender", wrong, "old.tgz").says("--sender")
	}
}

func TestOldElementsServeEachFrameUnderDiscover(t *testing.T) {
	t.Parallel()
	site, server := newArchiveSite(t)
	// Four years earlier the Earth is turned alike, so the same orbit gives the same pass.
	site.write("old.tle",
		uwe3Elements+strings.NewReplacer(" 20103.", " 16103.", " 9990", " 9995").Replace(uwe3Elements))
	earlier := kiss.Frame{Data: beacon(1).Data, Time: duringPass.AddDate(-4, 0, 0)}
	between := kiss.Frame{Data: beacon(2).Data, Time: duringPass.AddDate(-2, 0, 0)}
	archive := site.write("old.zip", packed.ZIP("a.kss", encode(stamped(0), earlier, between)))
	site.run(exitUsage, "replay", "--elements", "list.csv", archive).says("--elements")
	site.run(exitUnfinished, "replay", "--elements", "old.tle", archive).says("2 sent", "1 held")
	for _, form := range server.await(2) {
		if !form.Has("fDown") {
			t.Errorf("sent %v", form)
		}
	}

	// A person's word does not send what the elements speak against.
	down := duringPass.Add(40 * time.Minute)
	file := site.write(down.Format("gqrx_20060102_150405.kss"), encode(beacon(3)))
	site.run(exitUnfinished, "replay", "--elements", "old.tle", "--sender", "DP0UWG=UWE-3", file).says("1 held")
	site.run(0, "replay", "--sender", "DP0UWG=UWE-3", archive).says("1 sent, 2 already sent")
}
