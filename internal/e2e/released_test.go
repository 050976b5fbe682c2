package e2e

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/packet"
	"github.com/sidsd/sidsd/internal/dev/released"
	"github.com/sidsd/sidsd/kiss"
)

// firstRelease names the folder in testdata/released that commit ef45ed8 wrote.
const firstRelease = "0.1.0"

// clubElements are of a made-up satellite that is half an orbit behind UWE-3.
const clubElements = `CLUBSAT
1 39447U 13066AG  20103.69717361  .00000173  00000-0  29448-4 0  9991
2 39447  97.5964  97.0445 0070334 163.1260  17.2314 14.78519887342852
`

// wording lists the fields whose text is for people, and may be improved.
var wording = []string{"detail", "fate", "last_error", "problems", "error", "release"}

// releasedSite is a copy of a station that a release ran, and was killed in. Its
// clock stands a minute later in the same boot, so that no download is due.
func releasedSite(t *testing.T, version string) (*site, *fakeServer) {
	t.Helper()
	s, tnc, server := &site{t: t, dir: t.TempDir()}, newTNC(t), newServer(t)
	if err := os.CopyFS(s.dir, os.DirFS(released.Path(t, version))); err != nil {
		t.Fatal(err)
	}
	config, err := os.ReadFile(s.path("config.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	s.write("config.yaml", strings.NewReplacer("TNC_ADDRESS", tnc.address, "SERVER_URL", server.url).Replace(string(config)))
	pi{s, time.Now().Add(-time.Minute)}.setClock("second", 0, false)
	return s, server
}

func TestAReleasedStateFolderOpensWholeAndAnswersAsItDid(t *testing.T) {
	t.Parallel() // so it runs after TestFreezeAStateFolder, and finds the new folder
	for _, entry := range orFatal(os.ReadDir(released.Path(t, "")))(t) {
		if version := entry.Name(); entry.IsDir() {
			list := "answers-" + version
			if version == firstRelease {
				list = "answers"
			}
			t.Run(version, func(t *testing.T) { released.Check(t, list, releasedAnswers(t, version)) })
		}
	}
}

// releasedAnswers puts a release's folder through every command and route.
func releasedAnswers(t *testing.T, version string) (offered []string) {
	s, server := releasedSite(t, version)
	ask := func(status int, command string, varying ...string) {
		t.Helper()
		out := s.run(status, strings.Fields(command+" --json")...).out.String()
		offered = append(offered, released.Values(t, command, out, append(varying, wording...)...)...)
	}
	ask(0, "queue list --state all")
	ask(0, "export --satellite UWE-3 --destination operator --state delivered")
	ask(exitFailed, "status", "time", "version", "folder", "bytes", "address", "url")
	ask(0, "passes UWE-3 --start 2020-04-29T14:50:00Z --hours 1")
	ask(0, "passes CHASER --start 2020-04-29T14:50:00Z --hours 1")
	ask(0, "heard DL0TST")
	ask(0, "version", "version", "go", "platform")
	ask(0, "replay --dry-run pass.kss")
	ask(0, "decode pass.kss")
	ask(0, "queue assign --boot first --offset 3d --dry-run", "evidence") // which has the moment of asking
	header, _, _ := strings.Cut(s.run(0, "export").out.String(), "\n")
	for i, column := range strings.Split(header, ",") {
		offered = append(offered, fmt.Sprintf("export: column %02d is %s", i, column))
	}
	if server.asked() > 0 {
		t.Error("looking at the folder sent something")
	}
	ask(0, "queue assign --boot first --offset 3d")
	ask(0, "queue retry")
	ask(0, "queue drop --yes --held ambiguous")

	daemon := s.start("run")
	offered = append(offered, routes(t, "run", daemon.awaitPage(), "", "assets/base.css", "api/status", "api/page", "healthz", "metrics")...)
	for _, form := range server.await(3) { // the waiting frame, the rejected one, and the one held for the clock
		form.Del("version")
		offered = append(offered, "sent: "+form.Encode())
	}
	daemon.stop()
	if server.asked() != 3 {
		t.Errorf("%d frames were sent, and only 3 were owed", server.asked())
	}

	receiver := awaitServe(s.start("serve", "--listen", "0", "--database", "state/received.db"), "")
	offered = append(offered, routes(t, "serve", "http://"+receiver.address+"/", "", "assets/base.css", "api/page", "api/stats?norad=39446",
		"api/frames?norad=39446&station=DK3WN&since=2014-05-01&until=2014-05-02&order=oldest&limit=5", "api/frames?order=arrival", "api/frames?limit=0",
		"api/export", "api/export?format=jsonl", "api/export?format=kiss", "api/export?format=satnogs",
		"sids?"+conventionForm("frame", "AA").Encode(), "sids", "healthz", "metrics")...)
	return offered
}

var metricName = regexp.MustCompile(`(?m)^# TYPE (sidsd_.*)$`)

// routes describes what a server answers at each path.
func routes(t *testing.T, command, base string, paths ...string) (lines []string) {
	t.Helper()
	for _, path := range paths {
		response, err := http.Get(base + path)
		if err != nil {
			t.Fatal(err)
		}
		body, _ := io.ReadAll(response.Body)
		response.Body.Close()
		name := command + " GET /" + path
		kind, _, _ := strings.Cut(response.Header.Get("Content-Type"), ";")
		lines = append(lines, fmt.Sprintf("%s: %d %s", name, response.StatusCode, kind))
		switch route, _, _ := strings.Cut(path, "?"); route {
		case "metrics":
			for _, match := range metricName.FindAllStringSubmatch(string(body), -1) {
				if !strings.Contains(match[1], "oldest") { // It is there only until the last frame has gone.
					lines = append(lines, name+": "+match[1])
				}
			}
		case "api/frames", "api/stats":
			lines = append(lines, released.Values(t, name, string(body), wording...)...)
		case "api/export":
			for line := range strings.Lines(string(body)) {
				lines = append(lines, fmt.Sprintf("%s: %q", name, line))
			}
		}
	}
	return lines
}

// TestFreezeAStateFolder writes the folder of the release that SIDSD_FREEZE names,
// unless there is one: a frame in every state, and every other kind of file.
func TestFreezeAStateFolder(t *testing.T) {
	version := released.Freezing(t)
	folder := released.Path(t, version)
	if _, err := os.Stat(folder); version == "" || err == nil {
		t.Skip("only for freezing a release: set SIDSD_FREEZE to its version")
	}
	web := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.WriteString(w, map[string]string{
			"/elements": uwe3Elements,
			"/list":     "UWE-3;39446;;437.385;;9k6 FSK;DP0UWG;active\nCLUBSAT;39447;;435.600;;1k2 AFSK;DK0TU;active\n",
			"/tiny.ksy": "meta: {id: tiny}\nseq: [{id: first, type: u1}]\n",
			"/query": `<receptionReports><receptionReport senderCallsign="DL0TST" receiverCallsign="K1A"
			receiverLocator="FN42hn" frequency="145825000" flowStartSeconds="1588170000" mode="PKT" sNR="-7"/></receptionReports>`,
		}[r.URL.Path])
	}))
	defer web.Close()
	tnc, server := newTNC(t), newServer(t)
	s := newSite(t, `clock: auto
http: {listen: "127.0.0.1:0"}
sources: [{name: tnc, tcp: %q, follow: {min_elevation: 10}}]
destinations: [{name: operator, url: %q}]
elements: {files: [elements.txt, club.txt], urls: ["%s/elements"]}
directory: {urls: ["%[3]s/list"], satyaml: []}
discover: true
decoders: {urls: ["%[3]s/{name}.ksy"]}
heard: {url: "%[3]s/query"}
satellites:
  - {name: UWE-3, norad: 39446, downlink: 437385000, match: {callsign: DP0UWG}}
  - {name: CHASER, norad: 99001, match: {prefix: AA}, forward_to: [], decoder: tiny}
  - {name: TWIN-A, norad: 99002, match: {prefix: BB}}
  - {name: TWIN-B, norad: 99003, match: {prefix: BB}}
  - {name: PORT-9, norad: 99004, match: {tnc_port: 9}}`, tnc.address, server.url, web.URL)
	s.write("club.txt", clubElements)
	s.write("elements.txt", chaserElements)
	at := func(n int, data string, port int) kiss.Frame {
		return kiss.Frame{Data: []byte(data), Port: port, Time: stamped(n).Time}
	}
	clock := pi{s, time.Now()}
	clock.setClock("first", slow, false)
	daemon := s.start("run")
	daemon.awaitLog("directory: using", 1)
	tnc.send(kiss.Frame{Data: beacon(0).Data, Time: duringPass.Add(slow)})
	daemon.awaitLog("held (clock)", 1)
	daemon.stop()

	clock.setClock("second", 0, true)
	s.run(0, "replay", s.write("pass.kss", encode(stamped(1))))
	s.run(exitUnfinished, "replay", s.write("other.csv", "time,frame,tnc_port,norad\n2020-04-29T15:01:11Z,CCCCCCCC,9,43880\n"))
	s.run(0, "heard", "DL0TST")
	server.setFault(answer(400, "Error: refused"))
	daemon = s.start("run")
	tnc.accept()
	tnc.send(stamped(2))
	daemon.awaitLog("rejected", 1)
	server.setFault(answer(503, "", "Retry-After", "3600"))
	tnc.send(stamped(3), at(4, aprsHeader+"local", 0), at(5, "\xAA stored", 0), at(6, "\xBB either", 0), at(3_600_000, uwe3Header+"future", 0))
	tnc.send(at(7, string(packet.New("DK0TU>APRS", "a neighbour")), 0))
	daemon.awaitLog("unavailable", 1)
	daemon.awaitLog("heard ", 7)
	s.run(0, "follow", "pause")
	eventually(t, "the neighbour and the decoder on the disk", func() bool {
		decoders, _ := filepath.Glob(s.path("state/decoders/*/tiny.ksy"))
		return s.exists("state/neighbours.json") && len(decoders) == 1
	})
	daemon.awaitLog("up to date with", 1)
	eventually(t, "the last answer and the clock on the disk", func() bool {
		return strings.Contains(s.run(0, "queue", "list").out.String(), "503") && s.exists("state/synchronised-boot")
	})
	daemon.kill()
	receiver := awaitServe(s.start("serve", "--listen", "0", "--database", "state/received.db"), "")
	receiver.submit(200, "OK", conventionForm("version", "sidsd/0.1.0"))
	receiver.stop()

	// A set 100 days later takes CHASER's place, so the one for the pass lives only in the state folder.
	s.write("elements.txt", strings.Replace(chaserElements, " 20103.", " 20203.", 1))
	config, _ := os.ReadFile(s.path("config.yaml"))
	s.write("config.yaml", strings.NewReplacer(tnc.address, "TNC_ADDRESS", server.url, "SERVER_URL").Replace(string(config)))
	for _, name := range []string{"clock", "other.csv", "state/status.sock", "state/queue.db-shm"} {
		_ = os.Remove(s.path(filepath.FromSlash(name)))
	}
	if err := os.CopyFS(folder, os.DirFS(s.dir)); err != nil {
		t.Fatal(err)
	}
}
