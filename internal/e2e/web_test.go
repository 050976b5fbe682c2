package e2e

import (
	"io"
	"net/http"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/browsertest"
	"github.com/sidsd/sidsd/internal/dev/testenv"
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

func TestThePageOfAStationWithNothingSaysWhatToDo(t *testing.T) {
	t.Parallel()
	site, tnc, _ := newRelay(t, `http: {listen: "127.0.0.1:0"}`)
	tnc.listener.Close()
	base := site.start("run").awaitPage()
	for _, text := range []string{"No source is connected", "No usable orbital elements", "Source tnc: "} {
		awaitTextAt(t, base, text)
	}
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

func TestTheDemoServesItsNightEvenIfItsPortIsTaken(t *testing.T) {
	t.Parallel()
	demo := newSite(t, "").start("demo", "--serve", "--listen", listen(t, "127.0.0.1:0").Addr().String())
	url := demo.awaitPage()
	if first, _, _ := strings.Cut(demo.out.String(), "\n"); !strings.HasSuffix(first, url) {
		t.Errorf("the first line is %q", first)
	}
	page := browsertest.Open(t, url)
	page.AwaitText("#simulated", "simulated")
	eventually(t, "the story's end", func() bool { return strings.Contains(demo.out.String(), "login?token=") })
	demo.says("The last 24 hours had", "All 12 beacons arrived")
	page.AwaitText("#tiles", "Delivering")
	page.Await(`document.querySelectorAll(".pass.good").length > 20 && document.querySelectorAll("#hearing .cell").length > 100`)
	page.CheckLayouts("demo")
	page.Follow(".legend a", "missed")
	page.Follow(".row", "modem")
	page.AwaitText("#outcome", "start the modem")
	page.Back()
	page.Type("[name=outcome]", "Heard")
	page.Type("[name=norad]", "UWE")
	page.Follow(".filters button", "Show")
	page.CheckLayouts("passes")
	page.Follow(".row", "20 frames")
	page.Await(`document.querySelector(".sky .marks.good").getAttribute("d").match(/M/g).length == 20`)
	page.CheckLayouts("pass")
	page.Follow("#frames .row", "beacon")
	page.AwaitText("#values", "Battery A voltage")
	page.AwaitText("#fate", "OK")
	page.CheckLayouts("frame")
	page.Follow("nav a", "Satellites")
	page.CheckLayouts("satellites")
	page.Follow(".row", "UWE-3")
	page.AwaitText(".series output", "4216 mV")
	page.CheckLayouts("satellite")
	demo.stop()
	demo.says("and the server took")
	demo.fitsATerminal()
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
