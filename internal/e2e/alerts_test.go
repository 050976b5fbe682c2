package e2e

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"
)

func TestAnAlertServerThatHangsDelaysNoFrameAndItsURLStaysSecret(t *testing.T) {
	t.Parallel()
	asked := make(chan struct{}, 100)
	hanging := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, _ = io.Copy(io.Discard, r.Body); strings.Contains(r.URL.Path, "refuses") {
			http.Error(w, "no topic "+r.URL.Path, http.StatusNotFound)
			return
		}
		asked <- struct{}{}
		<-r.Context().Done()
	}))
	t.Cleanup(hanging.Close)
	tnc, server := newTNC(t), newServer(t)
	const config = `
sources: [{name: tnc, tcp: %q}, {name: attic, tcp: %q}]
destinations: [{name: operator, url: %q}]
alerts: [{url: "%s/hush-refuses", after: 0}%s]`
	arguments := []any{tnc.address, freeAddress(t), server.url, hanging.URL}
	site := newSite(t, config, append(arguments, `, {url: "`+hanging.URL+`/hush-hangs", after: 0}`)...)
	daemon := site.start("run")
	eventually(t, "an alert", func() bool { return len(asked) > 0 })
	tnc.send(beacon(0))
	server.expect(beacon(0))
	daemon.awaitLog("alerts[0]: the server answered 404", 1)
	status := site.run(exitFailed, "status")
	status.says("alerts[0]", "check the URL")
	daemon.stop()

	site.configure(config, append(arguments, "")...)
	test := site.run(exitFailed, "alerts", "test")
	test.says("alerts[0] (url): failed: the server answered 404")
	for _, p := range []*process{daemon, status, test} {
		if text := p.out.String() + p.log.String(); strings.Contains(text, "hush") {
			t.Errorf("the secret is in %s", text)
		}
	}
}

// Debian has ntfy only from 13 on, so the full check goes without this test.
func TestNtfyShowsTheMessages(t *testing.T) {
	ntfy, err := exec.LookPath(cmp.Or(os.Getenv("SIDSD_NTFY"), "ntfy"))
	if err != nil || testing.Short() {
		t.Skip("needs ntfy's server, in PATH or named by SIDSD_NTFY")
	}
	t.Parallel()
	address, modem := freeAddress(t), freeAddress(t)
	site := newSite(t, `
sources: [{name: attic, tcp: %q}]
destinations: [{name: operator, url: %q}]
alerts: [{url: "http://%s/station", token_file: token, after: 1s}]`, modem, newServer(t).url, address)
	pi{site, time.Now()}.setClock("boot", 0, true)
	settings := site.path("ntfy.yml")
	site.write("ntfy.yml",
		fmt.Sprintf("{listen-http: %q, auth-file: %q, auth-default-access: read-only, "+
			"visitor-request-limit-burst: 100000}",
			address, site.path("users.db")))
	launch(t, exec.Command(ntfy, "serve", "--config", settings))
	type message struct {
		Title, Message string
		Priority       int
		Tags           []string
	}
	shown := func() (all []message, up bool) {
		response, err := http.Get("http://" + address + "/station/json?poll=1")
		if err != nil {
			return nil, false
		}
		defer response.Body.Close()
		for lines := json.NewDecoder(response.Body); lines.More(); {
			if all = append(all, message{}); lines.Decode(&all[len(all)-1]) != nil {
				return nil, false
			}
		}
		return all, true
	}
	await := func(n int) message {
		eventually(t, fmt.Sprint(n, " messages"), func() bool { all, up := shown(); return up && len(all) >= n })
		all, _ := shown()
		return append([]message{{}}, all...)[n]
	}
	await(0)
	site.write("token", "tk_00000000000000000000000000000")
	site.run(exitFailed, "alerts", "test").says("401", "token_file")
	var token []byte
	for _, args := range [][]string{{"user", "add", "--role=admin", "ham"}, {"token", "add", "ham"}} {
		command := exec.Command(ntfy, append([]string{args[0], "--config", settings}, args[1:]...)...)
		command.Env = []string{"NTFY_PASSWORD=only-for-this-test"}
		token = regexp.MustCompile(`tk_\w+`).Find(orFatal(command.CombinedOutput())(t))
	}
	site.write("token", string(token))

	site.run(0, "alerts", "test").says("sent")
	site.start("run")
	await(2)
	listen(t, modem)
	for n, want := range []string{
		"Station DL0TST: a test|3|[satellite]|can reach you",
		"Station DL0TST needs attention|4|[warning]|source attic: cannot connect",
		"Station DL0TST is well again|3|[white_check_mark]|Over at",
	} {
		m := await(n + 1)
		head := fmt.Sprintf("%s|%d|%v|", m.Title, m.Priority, m.Tags)
		if text, fits := strings.CutPrefix(want, head); !fits || !strings.Contains(m.Message, text) {
			t.Errorf("got %+v, want %s", m, want)
		}
		t.Logf("%+v", m)
	}
}
