package e2e

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/intake/frameview"
	"github.com/sidsd/sidsd/internal/replay"
	"github.com/sidsd/sidsd/kiss"
)

// replay runs the command with --json, and returns its summary.
func (s *site) replay(status int, args ...string) replay.Summary {
	s.t.Helper()
	return jsonLines[replay.Summary](s.run(status, append([]string{"replay", "--json"}, args...)...))[0]
}

func TestEveryRealCaptureGivesItsFrames(t *testing.T) {
	t.Parallel()
	index := testenv.Shared(t, "data/captures/SOURCES.tsv")
	text, err := os.ReadFile(index)
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		cells := strings.Split(line, "\t")
		site, server := newReplaySite(t)
		args := []string{"--satellite", "UWE-3", "--as-mine", "--start", "2017-05-17 06:34", filepath.Join(filepath.Dir(index), cells[0])}
		if strings.HasSuffix(cells[0], ".log") {
			site.run(exitFailed, append([]string{"replay"}, args...)...).says("header")
			continue
		}
		want, _ := strconv.Atoi(cells[7])
		if s := site.replay(0, args...); s.Sent+s.Repeats+s.Empty != want || s.Damaged > 0 || server.asked() != s.Sent {
			t.Errorf("%s: %+v and %d requests, want %d frames", cells[0], s, server.asked(), want)
		} else {
			t.Logf("%s: %d sent, %d repeats, %d empty", cells[0], s.Sent, s.Repeats, s.Empty)
		}
	}
}

func TestATimeIsNeverMadeUp(t *testing.T) {
	t.Parallel()
	site, server := newReplaySite(t)
	bare := site.write("bare.kss", encode(beacon(0), beacon(0)))
	site.run(exitFailed, "replay", bare).says("no times", "--start")
	site.run(exitUsage, "replay", bare, "--start", "2h")
	site.run(exitUsage, "replay", bare, "--start", "2999-01-01").says("future")
	site.run(exitUsage, "replay", bare, "--start", "1956-01-01").says("1957")
	site.run(exitFailed, "replay", bare, "--start", "2020-01-01", "--interval", "99999d").says("future")
	future := kiss.Frame{Data: beacon(1).Data, Time: time.Now().Add(time.Hour)}
	site.run(exitFailed, "replay", site.write("future.kss", encode(future))).says("future")
	site.run(exitFailed, "replay", site.write("which.csv", "01/02/2020 10:00:00,"+hexOf(beacon(0)))).says("ambiguous")
	if server.asked() > 0 || site.exists("state") {
		t.Fatal("a refused file left a trace")
	}

	site.replay(0, bare, "--start", "2020-04-29T15:01:10Z", "--interval", "30s")
	for _, form := range server.await(2) {
		if !slices.Contains([]string{"2020-04-29T15:01:10.000Z", "2020-04-29T15:01:40.000Z"}, form.Get("timestamp")) || form.Has("fDown") || form.Has("elevation") {
			t.Errorf("sent %v", form)
		}
	}
	if s := site.replay(0, site.write("another.kss", encode(beacon(5))), bare, "--start", "2020-04-29T15:01:10Z", "--interval", "30s"); s.Sent != 1 || s.AlreadySent != 2 {
		t.Errorf("with one more file: %+v", s)
	}
}

func TestDamageCostsOnlyTheDamagedFrame(t *testing.T) {
	t.Parallel()
	site, server := newReplaySite(t)
	first := encode(stamped(0))
	local := kiss.Frame{Data: []byte(aprsHeader + ">hi"), Time: duringPass}
	file := site.write("pass.kss", first+"\xC0\x00bad\xDBescape\xC0"+encode(beacon(9), local, stamped(1))+"\xC0\x00\xC0\xC0\x00cut")
	site.run(exitUnfinished, "replay", file, "--start", "2020-01-01").says("2 sent", "1 held", "3 damaged, 1 empty", fmt.Sprint("offset ", len(first)), "--satellite")
	server.expect(stamped(0), stamped(1))
}

func TestOtherStationsRowsNeedAFlag(t *testing.T) {
	t.Parallel()
	site, server := newReplaySite(t)
	file := site.write("export.csv", fmt.Sprintf("2020-04-29 15:01:11|%s|12|N0CALL-JN49lr\n2020-04-29 15:01:10|%s||dl0tst-JN49lr\n", hexOf(beacon(1)), hexOf(beacon(0))))
	site.run(exitFailed, "replay", file).says("SatNOGS", "--as-mine")
	site.run(0, "replay", "--dry-run", file).says("2 frames read", "2020-04-29T15:01:11.000Z")
	if server.asked() > 0 {
		t.Fatal("sent without a flag")
	}
	site.replay(0, "--only-mine", file)
	server.expect(beacon(0))
	site.replay(0, "--as-mine", file)
	server.expect(beacon(0), beacon(1))
}

func TestWhatIsNoCaptureGetsOneLine(t *testing.T) {
	t.Parallel()
	site, server := newReplaySite(t)
	var archive bytes.Buffer
	zipper := zip.NewWriter(&archive)
	member, _ := zipper.CreateHeader(&zip.FileHeader{Name: "[Content_Types].xml"})
	fmt.Fprint(member, encode(stamped(0)))
	zipper.Close()
	for name, content := range map[string]string{"empty": "", "workbook": archive.String(), "WAV": "RIFF\x00\x01\x00\x00WAVEfmt " + encode(stamped(0))} {
		p := site.run(exitFailed, "replay", "--satellite", "UWE-3", site.write("file", content))
		if p.says(name); strings.Count(p.log.String()+p.out.String(), "\n") != 1 || server.asked() > 0 {
			t.Errorf("%s: %s", name, p.log.String())
		}
	}
}

func TestFoldersGzipAndStandardInput(t *testing.T) {
	t.Parallel()
	site, server := newReplaySite(t)
	if err := os.MkdirAll(site.path("passes/april"), 0o755); err != nil {
		t.Fatal(err)
	}
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	fmt.Fprint(packer, encode(stamped(0)))
	packer.Close()
	site.write("passes/april/one", packed.String())
	site.write("passes/two.kss", encode(stamped(1)))
	site.write("passes/README", "These are my passes of that spring.\n")
	command := site.command("replay", "passes", "-")
	command.Stdin = strings.NewReader(encode(stamped(2)))
	p := launch(t, command)
	p.expectExit(0)
	p.says("3 sent", "Skipped "+filepath.Join("passes", "README"))
	server.expect(series(0, 3, stamped)...)
}

func TestReplayGoesOnFromWhereItStopped(t *testing.T) {
	t.Parallel()
	site, server := newReplaySite(t)
	frames := series(0, 300, stamped)
	file := site.write("pass.kss", encode(frames...))
	server.down()
	site.run(exitUnfinished, "replay", file).says("300 waiting", "stay queued")

	server.up()
	gate := make(chan struct{})
	server.setFault(func(http.ResponseWriter, *http.Request) bool {
		if server.asked() > 100 {
			<-gate
			time.Sleep(20 * time.Millisecond)
		}
		return false
	})
	p := site.start("replay", file)
	eventually(t, "part of the file", func() bool { return server.asked() > 100 })
	p.signal(os.Interrupt)
	close(gate)
	p.expectExit(exitUnfinished)
	p.says("Interrupted")

	server.setFault(answer(400, "Error: unable to connect to database"))
	if s := site.replay(exitUnfinished, file); s.AlreadySent < 100 || s.Rejected != 300-s.AlreadySent {
		t.Errorf("got %+v", s)
	}
	server.setFault(nil)
	site.replay(0, file)
	server.expect(frames...)
	site.run(0, "replay", "--dry-run", file).says("0 would be sent, 300 already sent")
}

func TestToPicksDestinations(t *testing.T) {
	t.Parallel()
	one, two := newServer(t), newServer(t)
	site := newSite(t, "destinations: [{name: one, url: %q}, {name: two, url: %q}]", one.url, two.url)
	file := site.write("pass.kss", encode(stamped(0)))
	site.run(exitUsage, "replay", "--to", "tow", file).says(`"two"`)
	if site.replay(0, "--to", "Two", file); one.asked() != 0 {
		t.Error("sent to the other one")
	}
	site.replay(0, file)
	one.expect(stamped(0))
	two.expect(stamped(0))
}

func TestExportThenReplayGivesTheSameFrames(t *testing.T) {
	t.Parallel()
	frames := series(0, 16, stamped)
	for i := range frames {
		frames[i].Port = i
	}
	frames[3].Data = []byte("\x00\x01 from nobody")
	site, _ := newReplaySite(t)
	site.replay(exitUnfinished, site.write("=cmd().kss", encode(frames...)))
	essence := func(records []queue.Record) (text string) {
		for _, r := range records {
			text += fmt.Sprintln(r.Time, r.Port, string(r.Data), r.NORAD, r.Frequency)
		}
		return text
	}
	for _, name := range []string{"out.kss", "out.csv", "out.jsonl"} {
		site.run(0, "export", "--output", name).says("16 frames")
		fresh, _ := newReplaySite(t)
		fresh.replay(exitUnfinished, site.path(name))
		if got, want := essence(fresh.records(queue.Filter{})), essence(site.records(queue.Filter{})); got != want {
			t.Errorf("%s: got\n%swant\n%s", name, got, want)
		}
	}
	site.run(exitUsage, "export", "--output", "out.csv").says("--force")
	site.run(0, "export", "1").says(",'=cmd().kss,")
	site.run(0, "export", "--format", "satnogs", "--satellite", "UWE-3").says("15 frames", "2020-04-29 15:01:10|"+hexOf(frames[0])+"\n")
	if held := jsonLines[frameview.Frame](site.run(0, "export", "--json", "--state", "held")); len(held) != 1 || held[0].Port != 3 {
		t.Errorf("held: %+v", held)
	}
}
