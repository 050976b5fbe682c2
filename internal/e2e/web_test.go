package e2e

import (
	"io"
	"net/http"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/browsertest"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/kiss"
)

var pageURL = regexp.MustCompile(`status page is at (http://[0-9.:]+/)`)

func (p *process) awaitPage() string {
	p.t.Helper()
	var found []string
	eventually(p.t, "the page's address", func() bool {
		found = pageURL.FindStringSubmatch(p.out.String() + p.log.String())
		return found != nil
	})
	return found[1]
}

func TestThePageFollowsTheStationAndShowsMarkupAsText(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, `http: {listen: "127.0.0.1:0"}`)
	pi{site, time.Now()}.setClock("boot", 0, true)
	daemon := site.start("run")
	page := browsertest.Open(t, daemon.awaitPage())
	page.AwaitText("#frames", "No frames yet")
	page.AwaitText("#pass", "Now passing: UWE-3") // by the daemon's clock, which is years behind the browser's
	page.CheckLayouts("empty")
	page.Eval(`window.sameLoad = true`)

	const onAir, reply = `<img src=x onerror="window.ran=1">`, `<b onclick=x>bad</b><script>window.ran=1</script>`
	server.setFault(answer(http.StatusBadRequest, "Error: "+reply, "Content-Type", "text/plain"))
	tnc.send(kiss.Frame{Data: []byte(uwe3Header + onAir)})
	page.AwaitText(".frame", onAir)
	page.Eval(`(window.first = document.querySelector(".frame")).querySelector("summary").click(); true`)
	page.AwaitText(".frame .facts", reply)
	page.AwaitText(".frame .bytes", "03 F0 3C 69 6D 67")
	page.Await(`/Last frame\s+(\dm )?\d+s ago/.test(document.body.innerText) && document.querySelectorAll(".mark").length == 2`)
	page.Await(`!window.ran && !document.querySelector("main img, main b, main script")`)
	page.CheckLayouts("rejected")

	tnc.send(routed("DP0UWG>CQ,DB0XYZ*"))
	page.AwaitText(".frame", "In doubt")
	page.Eval(`document.querySelector(".frame summary").click(); true`)
	page.AwaitText(".frame .facts", "DB0XYZ repeated it last")
	page.AwaitText(".frame .facts", "sidsd queue assign 2 --satellite NAME")
	page.CheckLayouts("held")

	// More frames than the page lists must not take away the one being read.
	selected := page.Eval(`getSelection().selectAllChildren(first.querySelector(".bytes")); getSelection().toString()`)
	server.setFault(nil)
	tnc.send(series(0, 30, beacon)...)
	page.AwaitText(".frame", "beacon 29")
	page.Await(`window.sameLoad && first.isConnected && first.open`)
	if now := page.Eval(`getSelection().toString()`); now != selected || !strings.HasPrefix(now, "88 88") {
		t.Errorf("the selection was %q, and is %q", selected, now)
	}
	if complaints := page.Complaints(); len(complaints) > 0 {
		t.Errorf("the console says %q", complaints)
	}

	daemon.stop()
	page.AwaitText("#unreachable", "does not answer")
	page.CheckLayouts("unreachable")
	page.Eval(`Object.defineProperty(document, "hidden", {value: true}); window.asked = 0; window.fetch = async () => { asked++ }; true`)
	time.Sleep(2500 * time.Millisecond) // longer than the page waits between requests
	if asked := page.Eval(`asked`); asked != "0" {
		t.Errorf("a hidden tab made %s requests", asked)
	}
	for _, complaint := range page.Complaints() {
		if !strings.Contains(complaint, "net::ERR_") {
			t.Errorf("the console says %q", complaint)
		}
	}
}

func TestThePageOfAStationWithNothingSaysWhatToDo(t *testing.T) {
	t.Parallel()
	site, tnc, _ := newRelay(t, `http: {listen: "127.0.0.1:0"}`)
	tnc.listener.Close()
	page := browsertest.Open(t, site.start("run").awaitPage())
	page.AwaitText("#frames", "No TNC is connected")
	page.AwaitText("#next", "No usable orbital elements")
	page.AwaitText("#problems", "source tnc")
	page.CheckLayouts("bare")
}

func TestABusyPortCostsOnlyThePageAndOnlyForAWhile(t *testing.T) {
	t.Parallel()
	other := listen(t, "127.0.0.1:0")
	site, tnc, server := newRelay(t, "http: {listen: "+other.Addr().String()+"}")
	daemon := site.start("run")
	daemon.awaitLog("set http.listen", 1)
	tnc.send(beacon(0))
	server.expect(beacon(0))
	other.Close()
	response, err := http.Get(daemon.awaitPage() + "healthz")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if body, _ := io.ReadAll(response.Body); string(body) != "OK" {
		t.Errorf("healthz says %q", body)
	}
	daemon.stop()
}

func TestTheDemoServesALivePageEvenIfItsPortIsTaken(t *testing.T) {
	t.Parallel()
	demo := newSite(t, "").start("demo", "--serve", "--listen", listen(t, "127.0.0.1:0").Addr().String())
	url := demo.awaitPage()
	if first, _, _ := strings.Cut(demo.out.String(), "\n"); !strings.HasSuffix(first, url) {
		t.Errorf("the first line is %q", first)
	}
	page := browsertest.Open(t, url)
	page.AwaitText("#simulated", "simulated")
	page.AwaitText(".tiles", "Delivering")
	page.Await(`document.querySelectorAll(".sky .mark.good").length > 10 && document.querySelectorAll(".passes li").length > 3`)
	page.Eval(`document.querySelector(".frame:has(.badge.good) summary").click(); true`)
	page.AwaitText(".frame[open] .values", "4216 mV")
	page.CheckLayouts("demo")
	if complaints := page.Complaints(); len(complaints) > 0 {
		t.Errorf("the console says %q", complaints)
	}
	page.Eval(`window.fetch = () => new Promise(() => {}); true`)
	demo.stop()
	page.Complaints() // of a request that the stop cut short
}

func TestHealthzFailsWithTheDisk(t *testing.T) {
	t.Parallel()
	prlimit := testenv.Program(t, "prlimit")
	site, tnc, server := newRelay(t, `http: {listen: "127.0.0.1:0"}`)
	daemon := site.start("run")
	url := daemon.awaitPage()
	launch(t, exec.Command(prlimit, "--fsize=0:", "--pid", strconv.Itoa(daemon.command.Process.Pid))).expectExit(0)
	tnc.send(beacon(0))
	server.expect(beacon(0))
	response, err := http.Get(url + "healthz")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if body, _ := io.ReadAll(response.Body); response.StatusCode != http.StatusServiceUnavailable || !strings.HasPrefix(string(body), "storage: ") {
		t.Errorf("healthz says %d %q", response.StatusCode, body)
	}
}
