package e2e

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/intake/frameview"
	"github.com/sidsd/sidsd/kiss"
)

func hexWithFCS(frame kiss.Frame) string {
	return fmt.Sprintf("%x", binary.LittleEndian.AppendUint16(frame.Data, ax25.FCS(frame.Data)))
}

func expectTimes(t *testing.T, server *fakeServer, want ...string) {
	t.Helper()
	var got []string
	for _, form := range server.holds() {
		got = append(got, form.Get("timestamp"))
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		t.Errorf("the server has %v, want %v", got, want)
	}
}

func TestRealDirewolfLogGivesWhatItsKISSPortGave(t *testing.T) {
	t.Parallel()
	site, _ := newReplaySite(t)
	frames := func(args ...string) []frameview.Frame {
		return jsonLines[frameview.Frame](site.run(0, append([]string{"replay", "--dry-run", "--json"}, args...)...))
	}
	want := frames("--start", "2020-01-01", testenv.Fixture(t, "direwolf/heard.kss"))
	audio := direwolfAudio(t, site)
	asRecorded := strings.NewReplacer(fmt.Sprintf("%X", newDirewolfHeader), fmt.Sprintf("%X", oldDirewolfHeader))
	config := site.write("direwolf.conf", "ADEVICE stdin null\nARATE 48000\nMODEM 9600\nKISSPORT 0\nAGWPORT 0\n")
	for _, c := range []struct{ colours, stamp, prefix string }{{"0", "%F %T", ""}, {"1", "", "[2006-01-02 15:04:05] "}} {
		start := time.Now()
		command := exec.Command(testenv.Program(t, "direwolf"), "-t", c.colours, "-d", "p", "-T", c.stamp, "-c", site.path(config), "-")
		command.Env, command.Stdin = []string{"TZ=JST-9"}, bytes.NewReader(append(audio[44:], make([]byte, 960000)...))
		console, err := command.Output()
		if err != nil {
			t.Fatal(err, string(console))
		}
		prefix := start.UTC().Add(9 * time.Hour).Format(c.prefix)
		log := site.write("direwolf.log", prefix+strings.ReplaceAll(string(console), "\n", "\n"+prefix))
		site.run(exitFailed, "replay", log, "--start", "2020-01-01").says("local", "--zone")
		site.run(0, "decode", log).says("4 frames", "--zone")
		got := frames("--zone", "Asia/Tokyo", log)
		if len(got) != 4 || !slices.EqualFunc(got, want, func(g, w frameview.Frame) bool {
			return asRecorded.Replace(g.Hex) == w.Hex && g.Time.After(start.Add(-time.Second)) && g.Time.Before(time.Now())
		}) {
			t.Errorf("%s\ngave %v", console, got)
		}
	}
}

func TestSDRangelLogGoesInUTCWithoutItsFCS(t *testing.T) {
	t.Parallel()
	site, server := newReplaySite(t)
	frames := []kiss.Frame{{Data: []byte(uwe3Header + "hello, 73\r")}, {Data: []byte(uwe3Header + `a 12" whip`)}}
	text := "Date,Time,Data,From,To,Via,Type,PID,Data ASCII,Data Hex\n"
	for i, frame := range frames {
		text += fmt.Sprintf(`Wed Apr 29 2020,17:01:1%d,%s,"DP0UWG","DD0UWE","",UI,f0,"%s","%[3]x"`+"\n", i, hexWithFCS(frame), frame.Data[16:])
	}
	log := site.write("packet_log.csv", text)
	site.run(exitFailed, "replay", log).says("--zone")
	site.run(exitUsage, "replay", log, "--zone", "CEST").says("Europe/Berlin")
	site.run(0, "decode", log, "--zone", "+2").says("2020-04-29T15:01:11")
	site.run(0, "replay", log, "--zone", "Europe/Berlin").says("2 sent", "0 damaged")
	server.expect(frames...)
	expectTimes(t, server, "2020-04-29T15:01:10.000Z", "2020-04-29T15:01:11.000Z")
}

func TestSatNOGSStationsJSONGivesItsFrame(t *testing.T) {
	t.Parallel()
	site, server := newReplaySite(t)
	text := fmt.Sprintf(`{"decoder_name": "gr-satellites", "pdu": %q}`, base64.StdEncoding.EncodeToString(beacon(0).Data))
	site.replay(0, site.write("data_1234567_2020-04-29T15-01-10_g0", text))
	server.expect(beacon(0))
	expectTimes(t, server, "2020-04-29T15:01:10.000Z")
}

func TestATimeThatOccurredTwiceOrNeverIsHeld(t *testing.T) {
	t.Parallel()
	site, server := newReplaySite(t)
	args := []string{"--zone", "Europe/Berlin", "--satellite", "UWE-3", site.write("night.csv",
		fmt.Sprintf("time,frame\n2019-10-27 02:30:00,%s\n2019-03-31 02:30:00,%s\n", hexOf(beacon(0)), hexOf(beacon(1))))}
	if s := site.replay(exitUnfinished, args...); s.Held != 2 || server.asked() > 0 {
		t.Fatalf("got %+v", s)
	}
	site.run(0, "queue", "list", "--state", "held").says("occurred twice", "60m for the second", "never occurred", "--offset")

	site.run(0, "export", "--output", "held.csv")
	elsewhere, _ := newReplaySite(t)
	if s := elsewhere.replay(exitUnfinished, site.path("held.csv")); s.Held != 2 {
		t.Errorf("from an export: %+v", s)
	}

	site.run(0, "queue", "assign", "1", "--offset", "60m")
	if s := site.replay(exitUnfinished, args...); s.Sent+s.AlreadySent != 1 || len(site.records(queue.Filter{})) != 2 {
		t.Errorf("after a choice: %+v", s)
	}
	expectTimes(t, server, "2019-10-27T01:30:00.000Z")
}

func TestZoneIsAlsoThatOfStartAndFreesWhatItsLackHeld(t *testing.T) {
	t.Parallel()
	site, server := newReplaySite(t)
	bare := site.write("bare.kss", encode(beacon(0)))
	site.run(exitUsage, "replay", bare, "--zone", "Europe/Berlin", "--start", "2019-10-27 02:30").says("offset")
	site.replay(0, bare, "--zone", "Europe/Berlin", "--start", "2020-04-29 17:01")
	site.replay(0, bare, "--zone", "Europe/Berlin", "--start", "2020-04-29T15:01Z")
	down := site.write("down.csv", "2020-04-29 15:50:00,"+hexOf(beacon(1)))
	site.run(exitUnfinished, "replay", down)
	site.replay(0, down, "--zone", "UTC")
	expectTimes(t, server, "2020-04-29T15:01:00.000Z", "2020-04-29T15:50:00.000Z")
}

func TestUnknownTablesAreReadRightOrAskForAFlag(t *testing.T) {
	t.Parallel()
	site, server := newReplaySite(t)
	checked := site.write("checked.csv", "time,frame\n2020-04-29 15:01:10,"+hexWithFCS(beacon(0)))
	others := site.write("others.csv", "time,frame,heard by\n2020-04-29 15:01:11,"+hexOf(beacon(1))+",PE0SAT")
	unknown := site.write("unknown.csv", "2020-04-29 15:01:10,"+hexWithFCS(kiss.Frame{Data: []byte("no AX.25")}))
	site.run(exitFailed, "replay", unknown).says("--fcs remove")
	site.run(0, "replay", "--dry-run", "--json", "--fcs", "remove", unknown).says(fmt.Sprintf(`"%X"`, "no AX.25"))
	site.run(0, "decode", unknown)
	site.run(exitFailed, "replay", others).says("another station", "--as-mine")
	site.run(exitFailed, "replay", "--zone", "+2", site.write("db.csv", "2020-04-29 15:01:11|"+hexOf(beacon(1)))).says("UTC")
	site.run(0, "replay", "--dry-run", "--json", "--fcs", "keep", checked).says(strings.ToUpper(hexWithFCS(beacon(0))))
	site.run(0, "replay", checked, site.write("plain.csv", "2020-04-29 15:01:12,"+hexOf(beacon(2)))).says("is removed")
	server.expect(beacon(0), beacon(2))
}

func TestNothingIsSentUnlessTheCommandLineMakesSense(t *testing.T) {
	t.Parallel()
	site, _, server := newRelay(t, "")
	file := site.write("pass.kss", encode(stamped(0)))
	site.run(exitFailed, "replay", file, "--start", "2020-04-29", "15:01").says("15:01: ", "check the name", "nothing was sent")
	site.run(exitUsage, "replay", file, "--source", "tcn").says("it has tnc")
	site.run(exitUsage, "replay", file, "--interval", "5s").says("--start")
	site.run(exitUsage, "replay", file, "--fcs", "strip").says("remove or keep")
	site.run(exitUsage, "replay", file, "-", "-").says("once")
	if server.asked() > 0 || site.exists("state") {
		t.Error("it left a trace")
	}
}

func TestAnExportThatASpreadsheetSavedIsNoNewReception(t *testing.T) {
	t.Parallel()
	site, server := newReplaySite(t)
	site.replay(0, site.write("pass.kss", encode(stamped(123))))
	sent, export := server.holds()[0], site.run(0, "export").out.String()
	exact := sent.Get("timestamp")
	rounded := strings.Replace(export, exact, "4/29/2020 15:01", 1)
	_, headless, _ := strings.Cut(rounded, "\n")
	for _, c := range []struct {
		text     string
		restored bool
	}{
		{rounded, true},
		{headless, true},
		{regexp.MustCompile(`(?m)(,[^,\n]*){2}$`).ReplaceAllString(rounded, ""), false}, // with no evidence, as 0.1.0 wrote it
	} {
		file := site.path(site.write("saved.csv", c.text))
		if s := site.replay(0, "--zone", "Europe/Berlin", file); s.AlreadySent != 1 {
			t.Errorf("%s: %+v", c.text, s)
		}
		fresh, other := newReplaySite(t)
		if p := fresh.run(0, "replay", file); !c.restored {
			p.says("0 sent", "rounded")
		} else if got := other.await(1)[0]; got.Encode() != sent.Encode() {
			t.Errorf("%s\nsent %v\nwant %v", c.text, got, sent)
		}
	}
	site.run(0, "replay", site.write("local.csv", strings.Replace(export, exact, "2020-04-29 17:01:10.373", 1))).says("0 sent", "changed")
	expectTimes(t, server, exact)
}
