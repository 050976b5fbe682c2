package e2e

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
)

// Each planted secret has this in it, and each form of the position is in positions.
const planted = "qzx"

var positions = []string{"49.78", "9.97", "49,78", "jn49xs", "46.87", "58.42", "4946.8", "46'52", "T9TVX8", "5L!!"}

// strayLog is what earlier configs and other programs have left in a log.
const strayLog = `2020-04-28T10:00:01+0000 sidsd[7]: station.latitude: "49,78 9,97" is a pair; give 49,78
2020-04-28T10:00:02+0000 sidsd[7]: direwolf: [0.3] DL0TST-1>T9TVX8,WIDE1-1:!/5L!!<*e7>7P[
2020-04-28T10:00:03+0000 sidsd[7]: direwolf: N 49 46.8780, E 009 58.4280, or 4946.88N or 49°46'52"N, JN49xs12
2020-04-28T10:00:04+0000 sidsd[7]: modem: at 49.781300,9.973800 or 49,7813 with password=oldqzx --token olderqzx
2020-04-28T10:00:05+0000 sidsd[7]: alerts[3]: cannot look up goneqzx.example
2020-04-28T10:00:06+0000 sidsd[7]: directory: https://me:oldqzx@lists.example/pathqzx?k=qzx: the server answered 500
2020-04-28T10:00:07+0000 sidsd[7]: {"level":"warn","message":"modem: started as arg\u0026qzx with fileqzx and envqzx"}
2020-04-28T10:00:08+0000 sidsd[7]: heard UWE-3, 40 bytes on tnc, elevation 34.2°, 437.387654 MHz: queued for operator
2020-04-28T10:00:09+0000 sidsd[7]: AOS UWE-3: in the SW, peak 66°, LOS in 14m 10s, 437.387760 MHz
`

func expectClean(t *testing.T, report string, wanted ...string) {
	t.Helper()
	for line := range strings.Lines(report) {
		for _, leak := range append([]string{planted}, positions...) {
			if strings.Contains(strings.ToLower(line), strings.ToLower(leak)) {
				t.Errorf("%q is given away: %s", leak, line)
			}
		}
	}
	for _, text := range wanted {
		if !strings.Contains(report, text) {
			t.Errorf("the report lacks %q", text)
		}
	}
	if t.Failed() {
		t.Log(report)
	}
}

// withPrograms leaves a site only some scripts on its path.
func withPrograms(s *site, scripts map[string]string) {
	dir := s.t.TempDir()
	for name, script := range scripts {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"+script+"\n"), 0o755); err != nil {
			s.t.Fatal(err)
		}
	}
	s.env = append(s.env, "PATH="+dir)
}

func TestReportHasNoSecretAndNoPosition(t *testing.T) {
	t.Parallel()
	tnc, server := newTNC(t), newServer(t)
	server.setFault(func(w http.ResponseWriter, r *http.Request) bool {
		_ = r.ParseForm() // It repeats all that it was told.
		w.WriteHeader(http.StatusForbidden)
		fmt.Fprint(w, r.URL.Path, " ", r.Form["latitude"], r.Form["longitude"], r.Form["k"], r.Header["Authorization"])
		return true
	})
	base := strings.Join(strings.Split(server.url, "/")[:3], "/")
	s := newSite(t, `# at JN49xs, key commentqzx
sources: [{name: tnc, tcp: %q}, {name: JN49xs, tcp: %q, init: [LOGIN initqzx], follow: {command: [modem, "arg&qzx"]}}]
destinations: [{name: operator, url: "%s/pathqzx1?k=queryqzx", token_file: token}, {name: b, url: "%s", token_env: KEY}]
directory: {urls: ["%[3]s/listqzx12?key=listqzx"], satyaml: []}
alerts: [{url: "%[3]s/topicqzx"}, {heartbeat: "%[3]s/beatqzx"}, {command: [/bin/sh, -c, "echo name mailqzx; exit 1"]}]`,
		tnc.address, freeAddress(t), base, strings.Replace(base, "//", "//userqzx:passqzx@", 1))
	s.write("token", "fileqzx\n")
	s.env = append(s.env, "KEY=envqzx")
	withPrograms(s, map[string]string{
		"journalctl": "exec /bin/cat " + s.path("journal"), "direwolf": "echo Dire Wolf version 1.7; exit 1",
		"rigctld": "exit 3",
	})
	q := orFatal(queue.Open(s.path("state"), queue.Options{}))(t)
	rise := time.Now().UTC().Truncate(time.Hour).Add(-time.Hour + 7*time.Minute + 43*time.Second)
	q.AddPass(queue.Pass{
		ID: 1, Origin: "tnc", NORAD: 43880, Satellite: "UWE-4", Outcome: "silent",
		Start: rise, End: rise.Add(9*time.Minute + 31*time.Second),
	})
	if err := q.Close(); err != nil {
		t.Fatal(err)
	}
	daemon := s.start("run")
	tnc.accept()
	tnc.send(beacon(1))
	daemon.awaitLog("HTTP 403", 2)
	s.write("journal", strayLog+daemon.log.String())
	report := func() string { return s.run(0, "report", "-o", "-").out.String() }

	expectClean(t, report(), "Dire Wolf version 1.7", "Hamlib: tells no version (exit status 3)", "rtl_tcp: not found",
		"callsign: DL0TST", "tcp: '"+tnc.address, "command: [modem, [withheld]]", "running for", "HTTP 403 Forbidden",
		rise.Format("15:04")+"  10m", "LOS in 14m, 437.38 MHz",
		`listen: `, "{name: tnc", "downlink: 437385000",
		"10:00+0000 sidsd[7]: heard UWE-3, 40 bytes on tnc, 437.38 MHz: queued", "lists.example/[withheld]: the server")

	good := string(orFatal(os.ReadFile(s.path("config.yaml")))(t))
	for mistake, broken := range map[string]string{
		"station.latitude: [withheld]": strings.Replace(good, "49.7813", `"49°46'52 9.9738"`, 1),
		"station.qth: unknown key":     strings.Replace(good, "latitude: 49.7813", "qth: JN49xs, elevation: 49.7813", 1),
		"destinations[1].token": strings.Replace(good, "token_env: KEY",
			"token_env: KEY, token: inqzx, x:tightqzx, bareqzx", 1),
		"indented with a tab": good + "\theard:\n\turl: https://heard.example/tabqzx\n" +
			"log: {level: \"openqzx\n",
	} {
		s.write("config.yaml", broken)
		expectClean(t, report(), mistake, "running for", "DL0TST")
	}
	daemon.stop()
	expectClean(t, report(), "The daemon is not running, and the config does not load")
	s.write("config.yaml", good)
	expectClean(t, report(), "not running", "HTTP 403 Forbidden")
}

func TestReportSaysWhatItLacks(t *testing.T) {
	t.Parallel()
	s := newSite(t, "")
	for want, script := range map[string]string{
		"no journalctl":       "",
		`"sudo sidsd report"`: "echo No journal files were opened due to insufficient permissions. >&2; exit 1",
		"may not read":        "echo Hint: You are currently not seeing messages >&2; echo -- No entries --",
		"nothing of":          "echo -- No entries --",
	} {
		scripts := map[string]string{"journalctl": script}
		if script == "" {
			scripts = nil
		}
		withPrograms(s, scripts)
		expectClean(t, s.run(0, "report", "-o", "-").out.String(), want, "sources: is missing")
	}

	s.write("log", strings.Repeat("an old line\n", 100_000)+"the last line, at 49.7813\n")
	s.run(0, "report", "--log", "log", "-c", "absent.yaml").
		says("Wrote sidsd-report-", "/issues", "Missing from the report")
	files := orFatal(filepath.Glob(s.path("sidsd-report-*.txt")))(t)
	if len(files) != 1 {
		t.Fatalf("wrote %q", files)
	}
	text := string(orFatal(os.ReadFile(files[0]))(t))
	if expectClean(t, text, "the last line", "absent.yaml"); strings.Count(text, "an old line") != 499 {
		t.Error("the log is not cut to 500 lines")
	}
	s.run(1, "report", "-o", "config.yaml").says("exists")
}
