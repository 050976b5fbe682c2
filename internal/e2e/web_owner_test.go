package e2e

import (
	"fmt"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/dev/browsertest"
	"github.com/sidsd/sidsd/internal/dev/packet"
	"github.com/sidsd/sidsd/kiss"
)

// behindProxy serves a site under a path by TLS, as nginx would: with its own Host, and no word of the
// path or the scheme.
func behindProxy(t *testing.T, site, prefix string) string {
	target := orFatal(url.Parse(site))(t)
	proxy := httptest.NewTLSServer(http.StripPrefix(prefix, &httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) { r.SetURL(target) },
		ErrorHandler: func(w http.ResponseWriter, _ *http.Request,
			_ error) {
			http.Error(w, "<h1>Bad Gateway</h1>", http.StatusBadGateway)
		},
	}))
	t.Cleanup(proxy.Close)
	return proxy.URL + prefix + "/"
}

func (s *site) loginLink(args ...string) string {
	s.t.Helper()
	return strings.TrimSpace(s.run(0, append([]string{"page"}, args...)...).out.String())
}

// ownersConfig follows UWE-3, whose beacons any can send, with a rig and a rotator.
const ownersConfig = `sources: [{name: uhf, tcp: %q, rigctld: %q, rotctld: %q, follow: {tune: true, steer: true}}]
destinations: [{name: operator, url: %q}]
http: {listen: "127.0.0.1:0"}
satellites: [{name: '<b>UWE-3</b>', norad: 39446, downlink: 437385000, mode: FSK 9600, match: {callsign: %s}}]`

func TestAnOwnersMorningOnAPhoneBehindAProxy(t *testing.T) {
	t.Parallel()
	ownersMorning(t, func(address string) (*browsertest.Page, string) {
		base := behindProxy(t, address, "/shack/sidsd")
		page := browsertest.Open(t, base)
		page.Resize(browsertest.Phone)
		return page, base
	})
}

// Over plain HTTP a browser says less about where a form came from.
func TestAnOwnersMorningByKeyboardOnTheNetwork(t *testing.T) {
	t.Parallel()
	ownersMorning(t, func(address string) (*browsertest.Page, string) {
		target := orFatal(url.Parse(address))(t)
		network := httptest.NewServer(&httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
			// A station on loopback takes no name, so this stands in for one that listens on the network.
			r.SetURL(target)
			if r.In.Header.Get("Origin") == "http://"+r.In.Host {
				r.Out.Header.Set("Origin", "http://"+target.Host)
			}
		}})
		t.Cleanup(network.Close)
		base := strings.Replace(network.URL, "127.0.0.1", "raspberrypi.test", 1) + "/"
		page := browsertest.Open(t, base)
		page.Keyboard = true
		return page, base
	})
}

func ownersMorning(t *testing.T, open func(address string) (*browsertest.Page, string)) {
	rig, _, _ := startHamlib(t, "rigctld")
	rotator, _, _ := startHamlib(t, "rotctld")
	tnc, server := newTNC(t), newServer(t)
	site := newSite(t, ownersConfig, tnc.address, rig, rotator, server.url, "DP0UWG")
	atPass(site)
	daemon := site.start("run")
	page, base := open(daemon.awaitPage())
	check := func(name string) { // The layouts are the same in both stories.
		if t.Helper(); !page.Keyboard {
			page.CheckLayouts(name)
		}
	}
	page.AwaitText("#frames", "No frames yet")
	for _, text := range []string{"Now passing: <b>UWE-3</b>", "<b>UWE-3</b> for", "Hz off", "should be 437.38",
		"° off"} {
		page.AwaitText("#now", text) // by the daemon's clock, which is years behind the browser's
	}

	// A frame is rejected, and local traffic follows it.
	const onAir, reply = `<img src=x onerror="window.ran=1">`, `<b onclick=x>bad</b><script>window.ran=1</script>`
	server.setFault(answer(http.StatusBadRequest, "Error: "+reply, "Content-Type", "text/plain"))
	tnc.send(kiss.Frame{Data: []byte(uwe3Header + onAir)})
	tnc.send(series(0, 60, func(n int) kiss.Frame {
		return kiss.Frame{Data: packet.New("DL1ABC-9>APRS,WIDE1-1", fmt.Sprint(">", n))}
	})...)
	tnc.send(routed("DP0UWH>CQ"), routed("DP0UWH-1>CQ"))
	page.Shows("#problems", "1 frame rejected")
	page.Shows("#tiles", "62 other frames held")
	page.AwaitText("#frames", onAir)
	page.Await(`document.title == "(!) Overview · DL0TST" && document.querySelectorAll(".marks.bad").length == 2`)
	check("trouble")
	page.Follow("#frames a.row", onAir)
	page.AwaitText("#fate", reply)
	page.AwaitText("#fate", "last tried 2020-04-29 15:0")
	page.AwaitText("#bytes", "03 F0 3C 69 6D 67")
	page.Await(`!window.ran && !document.querySelector("main img, main b, main script")`)
	check("frame-rejected")

	// A visitor is told how to log in, and the owner does.
	page.Follow("#fate a", "Retry")
	page.AwaitText("main", "sudo sidsd page")
	link := site.loginLink("--url", base)
	page.Go(link)
	page.AwaitText("#done", "You are logged in")
	server.setFault(nil)
	page.Follow("#problems a", "Retry")
	page.AwaitText("h1", "Send 1 frame to operator now?")
	page.Follow("#question button", "Retry 1 frame")
	server.await(1)
	page.Shows("#tiles", "Delivering")

	page.Follow("#now button", "Pause")
	page.AwaitText("#now", "nothing is tuned")
	site.run(0, "status").says("paused")
	page.Reload()
	page.Follow("#now button", "Resume")
	page.Shows("#now", "<b>UWE-3</b> for")

	// Held frames are paged, and one is given its satellite.
	page.Follow("#tiles a", "held")
	page.Await(`document.querySelectorAll("#frames .row").length == 50`)
	page.Follow(".pager a", "Older")
	page.Await(`document.querySelectorAll("#frames .row").length == 12`)
	page.Back()
	check("frames-held")
	page.Follow("#frames a.row", "DP0UWH-1")
	page.AwaitText("#fate", "reload sidsd")
	page.Follow("#fate a", "Give a satellite")
	page.Type("[name=satellite]", "nosuch")
	page.Follow("#question button", "Next")
	page.AwaitText("#mistake", "nosuch")
	page.Type("[name=satellite]", "39446")
	page.Follow("#question button", "Next")
	page.AwaitText("h1", "Send 1 held frame as <b>UWE-3</b>?")
	check("question")
	page.Follow("#question button", "Send 1 frame")
	page.AwaitText("#done", "Assigned 1 frame")
	server.await(2)

	// The config is mended, at the second attempt, and its rules release the other.
	site.configure(ownersConfig, tnc.address, rig, rotator, server.url, "[DP0UWG")
	page.Follow("nav a", "Overview")
	page.Follow("#tiles button", "Reload")
	page.AwaitText("#done", "The old config is still in use")
	site.configure(ownersConfig, tnc.address, rig, rotator, server.url, "[DP0UWG, DP0UWH]")
	page.Follow("#problems button", "Reload")
	page.AwaitText("#done", "is reloaded")
	page.Go(base + "frames?state=held")
	page.Follow("#frames a", "Give a satellite")
	page.Follow("#question a", "let its rules decide")
	page.AwaitText("#question", "60 from DL1ABC-9, 1 from DP0UWH")
	page.Follow("#question button", "Judge 61 frames")
	page.AwaitText("#done", "Assigned 1 frame; 60 still held")
	server.await(3)

	// A frame that comes while the owner thinks is not dropped, and Back drops nothing more.
	page.Type("[name=state]", "Held")
	page.Follow(".filters button", "Show")
	page.Follow("#frames a", "Drop")
	page.AwaitText("h1", "Drop 60 held frames?")
	tnc.send(routed("DL2LAT>APRS,WIDE1-1"))
	daemon.awaitLog("DL2LAT", 1)
	page.Follow("#question button", "Drop 60 frames")
	page.AwaitText("#done", "Dropped 60 frames")
	page.Back()
	page.Reload()
	page.AwaitText("h1", "Drop 1 held frame?")
	if left := site.records(queue.Filter{}); len(left) != 4 {
		t.Errorf("%d frames are left, want three that were sent and the late one", len(left))
	}

	// What is being read and typed stays through a refresh.
	page.Follow("nav a", "Frames")
	page.Type("[name=to]", "2020-04")
	page.Eval(`window.first = document.querySelector("#frames .row")`)
	tnc.send(beacon(7))
	page.Shows("#frames", "beacon 7")
	page.Await(`first.isConnected && first.textContent.includes("DL2LAT") && document.activeElement.value == "2020-04"`)

	page.Follow("footer button", "Log out")
	page.Go(link)
	page.AwaitText("h1", "This link no longer works")
	page.Follow("nav a", "Overview")
	daemon.stop()
	page.AwaitText("#unreachable:not([hidden])", "does not answer")
	check("unreachable")
	if !page.Keyboard {
		page.Eval(`Object.defineProperty(document, "hidden", {value: true});
			window.asked = 0; XMLHttpRequest.prototype.send = () => { asked++ }; 0`)
		time.Sleep(3600 * time.Millisecond) // longer than the page waits between requests
		page.Await(`asked == 0`)
	}
}

func TestALoginOutlastsARestartAndALinkDoesNot(t *testing.T) {
	t.Parallel()
	address := freeAddress(t)
	site, _, _ := newRelay(t, "http: {listen: "+address+"}")
	site.run(exitFailed, "page").says("not running", "start it")
	daemon := site.start("run")
	base := daemon.awaitPage()
	browser := &http.Client{Jar: orFatal(cookiejar.New(nil))(t)}
	expect := func(method, url string, want int) {
		t.Helper()
		response, err := browser.Do(orFatal(http.NewRequest(method, url, nil))(t))
		if err != nil {
			t.Fatal(err)
		}
		if response.Body.Close(); response.StatusCode != want {
			t.Fatalf("%s %s: %s, want %d", method, url, response.Status, want)
		}
	}
	eventually(t, "the socket", func() bool { return site.exists("state/status.sock") })
	link, unused := site.loginLink(), site.loginLink()
	expect("GET", link, 200)
	daemon.stop()
	if token := link[strings.LastIndex(link, "=")+1:]; strings.Contains(daemon.log.String(), token) {
		t.Error("the log has the token")
	}
	site.start("run").awaitPage()
	expect("POST", base+"api/reload", 200)
	eventually(t, "the socket", func() bool { return site.exists("state/status.sock") })
	site.run(0, "page", "--log-out").says("logged out")
	expect("GET", unused, 403)
	expect("POST", base+"api/reload", 403)
	site.run(exitUsage, "page", "--url", "example.org").says("https://example.org/sidsd/")
}
