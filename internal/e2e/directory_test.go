package e2e

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/dev/browsertest"
	"github.com/sidsd/sidsd/internal/dev/packet"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/sky/directory"
	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/elements"
	"github.com/sidsd/sidsd/track/sgp4"
)

var baseStation = track.Station{Latitude: 49.7813, Longitude: 9.9738, Altitude: 310}

func realLists(t testing.TB) (paths []string) {
	for _, name := range []string{"je9pel.csv", "satnogs-satellites.json", "satnogs-transmitters.json"} {
		paths = append(paths, testenv.Shared(t, "data/directory/"+name))
	}
	return paths
}

func discoverWith(files ...string) string {
	list, _ := json.Marshal(files)
	return fmt.Sprintf("satellites: []\ndiscover: true\ndirectory: {files: %s, satyaml: []}", list)
}

func readShared(t *testing.T, name string) []byte {
	data, err := os.ReadFile(testenv.Shared(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// madeUp returns elements that put a satellite high above baseStation at a time, or far below it.
func madeUp(t *testing.T, at time.Time, above bool, ids ...int) string {
	for node := 0.0; node < 360; node += 5 {
		orbit, _ := sgp4.New(sgp4.Elements{Epoch: at, MeanMotion: 12.00000001, Inclination: 90, RightAscension: node, MeanAnomaly: 45})
		if look, _ := baseStation.Look(orbit, at); above && look.Elevation > 50 || !above && look.Elevation < -30 {
			text := "NORAD_CAT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY,BSTAR\n"
			for _, id := range ids {
				text += fmt.Sprintf("%d,%s,12.00000001,0.0000000,90.0000,%.4f,0.0000,45.0000,0\n", id, at.UTC().Format("2006-01-02T15:04:05.000"), node)
			}
			return text
		}
	}
	t.Fatal("no such orbit")
	return ""
}

func TestRealFramesAreDiscoveredUnderTheirOwnIDs(t *testing.T) {
	t.Parallel()
	var frames []kiss.Frame
	truth, withSender, all := map[string]int{}, map[int]bool{}, map[int]bool{}
	for line := range strings.Lines(string(readShared(t, "data/frames/frames.jsonl"))) {
		var row struct {
			NORAD       int
			Sender, Hex string
		}
		err := json.Unmarshal([]byte(line), &row)
		data, hexErr := hex.DecodeString(row.Hex)
		if err != nil || hexErr != nil {
			t.Fatal(err, hexErr)
		}
		frames = append(frames, kiss.Frame{Data: data, Time: duringPass.Add(time.Duration(len(frames)) * time.Millisecond)})
		if truth[strings.ToUpper(row.Hex)], all[row.NORAD] = row.NORAD, true; row.Sender != "" {
			withSender[row.NORAD] = true
		}
	}
	for _, above := range []bool{true, false} {
		s, tnc, server := newRelay(t, discoverWith(realLists(t)...))
		s.write("elements.txt", madeUp(t, duringPass, above, slices.Collect(maps.Keys(all))...))
		daemon := s.start("run")
		tnc.send(frames...)
		daemon.awaitLog(" on tnc", len(frames))
		found := map[int]bool{}
		for _, form := range server.await(strings.Count(daemon.log.String(), "queued for")) {
			id, _ := strconv.Atoi(form.Get("noradID"))
			if found[id] = true; id != truth[form.Get("frame")] {
				t.Errorf("a frame of %d went as %d", truth[form.Get("frame")], id)
			}
		}
		daemon.stop()
		counted := len(slices.DeleteFunc(slices.Collect(maps.Keys(found)), func(id int) bool { return !withSender[id] }))
		t.Logf("above the horizon: %v; forwarded %d of the %d satellites with a sender, and %d others", above, counted, len(withSender), len(found)-counted)
		if above && counted < 26 || !above && len(found) > 0 || strings.Count(daemon.log.String(), "first reception of") != len(found) {
			t.Errorf("%d satellites", len(found))
		}
	}
}

// The day's frames, and what should become of them, are worked out without the intake.
func TestADayOfEverySatelliteWithLocalTrafficAndANeighbour(t *testing.T) {
	t.Parallel()
	const neighbour, unlisted, unlistedID = "DP0UWH", "XX9NEW", 39444
	known, err := directory.ReadFiles(realLists(t))
	if err != nil {
		t.Fatal(err)
	}
	text := readShared(t, "data/directory/elements-2026-08-08.3le")
	sets, _ := elements.Parse(text)
	orbits, owners := map[int]track.Orbit{}, map[string][]int{}
	for _, set := range sets {
		orbits[set.NORAD], _ = sgp4.New(set.Elements)
	}
	for _, s := range known.Satellites {
		if orbits[s.NORAD] == nil {
			orbits[s.NORAD] = orbits[s.ElementsID]
		}
		for _, pattern := range s.Patterns() {
			owners[pattern.String()] = append(owners[pattern.String()], s.NORAD)
		}
	}
	elevation := func(id int, at time.Time) track.Degrees {
		if orbits[id] != nil {
			if look, err := baseStation.Look(orbits[id], at); err == nil {
				return look.Elevation
			}
		}
		return -90
	}
	var frames, due []kiss.Frame
	ids, neighbourKnown, neighbourInPass := map[string]int{}, false, 0
	day := time.Date(2026, time.August, 8, 0, 0, 0, 0, time.UTC)
	for at := day; at.Before(day.AddDate(0, 0, 1)); at = at.Add(4 * time.Minute) {
		send := func(route string) kiss.Frame {
			frames = append(frames, kiss.Frame{Data: packet.New(route, fmt.Sprint(len(frames))), Time: at})
			return frames[len(frames)-1]
		}
		send("DL1ABC-9>APRS,WIDE1-1")
		send("DO2XYZ>APRS,DB0XYZ*,WIDE2-1")
		if elevation(unlistedID, at) > 3 {
			send(unlisted + ">CQ")
		}
		for _, callsign := range slices.Sorted(maps.Keys(owners)) {
			up := slices.DeleteFunc(slices.Clone(owners[callsign]), func(id int) bool { return elevation(id, at) < 0 })
			if len(up) == 1 && !strings.Contains(callsign, "-") {
				if frame := send(callsign + ">CQ"); callsign != neighbour || !neighbourKnown {
					due, ids[hexOf(frame)] = append(due, frame), up[0]
				}
			}
		}
		// The neighbour comes on the air at noon, between two passes.
		if height := elevation(43880, at); neighbourKnown || at.Hour() >= 12 && height < -10 {
			send(neighbour + "-9>APRS")
			if neighbourKnown = true; height > 0 {
				neighbourInPass++
			}
		}
	}
	t.Logf("%d frames, %d of them due; %d of the neighbour's come during a pass", len(frames), len(due), neighbourInPass)
	if neighbourInPass == 0 || len(due) < 1000 {
		t.Fatal("the day proves too little")
	}

	address := freeAddress(t)
	s, tnc, server := newRelay(t, discoverWith(realLists(t)...)+"\nhttp: {listen: "+address+"}")
	s.write("elements.txt", string(text))
	afternoon := slices.IndexFunc(frames, func(f kiss.Frame) bool {
		return strings.Contains(string(f.Data), string(packet.New(neighbour+"-9>APRS", "")))
	}) + 1
	var daemon *process
	for _, part := range [][]kiss.Frame{frames[:afternoon], frames[afternoon:]} {
		if daemon != nil {
			daemon.stop()
		}
		daemon = s.start("run")
		tnc.accept()
		tnc.send(part...)
		daemon.awaitLog(" on tnc", len(part))
	}
	server.expect(due...)
	for _, form := range server.holds() {
		if form.Get("noradID") != strconv.Itoa(ids[form.Get("frame")]) || form.Get("elevation") == "" {
			t.Fatal(form)
		}
	}
	if held := s.records(queue.Filter{Held: queue.HoldUnidentified}); len(held) != len(frames)-len(due) {
		t.Errorf("%d frames are unidentified, want %d", len(held), len(frames)-len(due))
	}
	s.run(0, "queue", "assign").says("Assigned 0 frames")
	s.run(0, "queue", "list", "--state", "all", "--satellite", "uwe-4").says("UWE-4")
	s.run(0, "passes", "uwe 4", "--start", "2026-08-08").says("UWE-4")
	daemon.stop()
	status := s.run(1, "status")
	if status.says(unlisted + " is likely"); strings.Count(status.out.String(), " is likely") != 1 || strings.Count(status.out.String(), "\n") > 30 {
		t.Error(status.out.String())
	}
	if entries, _ := os.ReadDir(s.path("state/elements")); len(entries) > 0 {
		t.Errorf("%d files of past elements", len(entries))
	}

	t.Run("page", func(t *testing.T) {
		s.start("run").awaitLog("status page is at", 1)
		page := browsertest.Open(t, "http://"+address+"/")
		page.AwaitText("main", unlisted+" is likely")
		page.Await(`document.querySelectorAll("#hearing .cell").length > 100`)
		page.CheckLayouts("directory")
	})
}

func TestAFirstStartDownloadsEverythingOnceAndNamesStayText(t *testing.T) {
	t.Parallel()
	const name = "<img src=x>\x1b[2J"
	var requests atomic.Int32
	lists := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if requests.Add(1); r.URL.Path == "/list" {
			_, _ = io.WriteString(w, name+";39446;;437.385;;9k6 FSK;DP0UWG;active\nUWE-4;43880;;145.900;;9k6 FSK;DP0UWH;active\n")
			return
		}
		time.Sleep(time.Second) // so that the directory changes during this download
		_, _ = io.WriteString(w, madeUp(t, time.Now(), true, 39446, 43880))
	}))
	defer lists.Close()
	address := freeAddress(t)
	s, tnc, server := newRelay(t, fmt.Sprintf("satellites: []\ndiscover: true\ndirectory: {urls: [%s/list], satyaml: []}\n"+
		"elements: {urls: [%[1]s/all, \"%[1]s/{norad}\"]}\nhttp: {listen: %s}", lists.URL, address))
	daemon := s.start("run")
	daemon.awaitLog("directory: using 2 satellites", 1)
	tnc.send(beacon(1), kiss.Frame{Data: []byte(aprsHeader)})
	server.expect(beacon(1))
	daemon.awaitLog("AOS <img", 1)

	found := s.run(0, "satellites", "--band", "70cm", "--json")
	if views := jsonLines[directory.View](found); len(views) != 1 ||
		!strings.HasPrefix(fmt.Sprint(views[0]), "{39446 <img src=x>?[2J [DP0UWG] [437385000] alive ") {
		t.Error(views)
	}
	s.run(0, "status").says("listening for the 2", "Nothing needs")
	for _, p := range []*process{daemon, s.run(0, "satellites"), s.run(0, "passes"), s.run(0, "queue", "list", "--state", "all")} {
		if p.says("<img"); strings.Contains(p.out.String()+p.log.String(), "\x1b") {
			t.Errorf("%v printed an escape", p.command.Args)
		}
	}
	if requests.Load() != 2 || strings.Contains(daemon.log.String(), "AOS UWE-4") {
		t.Errorf("%d requests, or a satellite that was never heard is followed", requests.Load())
	}
	awaitTextAt(t, "http://"+address+"/satellites", "&lt;img src=x&gt;")
}

func TestTheListsLookAfterAWrittenConfig(t *testing.T) {
	t.Parallel()
	const rows = "UWE-3;39446;;437.385;;9k6 FSK;DP0UWG;active\nVZLUSAT-2;51085;;437.325;;9k6 FSK;;re-entered\n"
	s, _, _ := newRelay(t, "directory: {files: [list.csv], satyaml: []}\nelements: {}\n"+
		"satellites: [{name: uwe3}, {name: VZLUSAT-2, norad: 99997, downlink: 437.9 MHz, match: {prefix: aa}}]")
	s.write("list.csv", rows)
	before, _ := os.ReadFile(s.path("config.yaml"))
	advice := []string{`write "norad: 51085"`, "has re-entered", `write "downlink: 437.325 MHz"`}
	s.run(0, "check").says(advice...)
	s.run(1, "status").says(advice...)
	for bad, want := range map[string]string{rows[:60]: "cut short", "": "empty", "<html>": "web page", strings.Repeat(" ", 33<<20): "32 MiB"} {
		s.write("list.csv", bad)
		s.run(0, "satellites", "dp0uwg").says("39446", want, "the old directory stays in use")
	}
	s.run(1, "check").says("the old directory stays in use")
	if after, _ := os.ReadFile(s.path("config.yaml")); string(after) != string(before) {
		t.Error("the config was changed")
	}
}
