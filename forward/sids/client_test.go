package sids_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"
	"unicode"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/sids"
)

var beacon = forward.Frame{Time: time.Date(2014, 5, 1, 10, 21, 33, 0, time.UTC), Data: []byte{0xAB, 1}, NORAD: 39446, Callsign: "DL0TST", Latitude: 49.5, Longitude: -8}

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func client(t *testing.T, url string, options sids.Options) *sids.Client {
	t.Helper()
	c, err := sids.NewClient(url, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

func TestAnswers(t *testing.T) {
	const page, warning = "<!DOCTYPE html><html>Log in</html>", "<br />\n<b>Deprecated</b>: old<br />\n"
	long := strings.Repeat("x", 70_000)
	type answer struct {
		code         int
		body, reason string
	}
	for verdict, answers := range map[forward.Verdict][]answer{
		forward.Delivered:     {{200, "OK", ""}, {201, "", ""}, {204, "", ""}, {200, warning + "OK", ""}, {200, "OK" + long, ""}},
		forward.Unavailable:   {{408, "", "408"}, {429, "", "429"}, {503, "", "503"}},
		forward.Failed:        {{500, page, "500"}, {502, "", "502"}, {504, "", "504"}, {200, long, "64 KiB"}, {200, "<br />\n<b>Fatal error</b>:  Uncaught", "crashed"}},
		forward.Misconfigured: {{301, "", "/moved"}, {302, "", "/moved"}, {307, "", "/moved"}, {308, "", "/moved"}, {401, "", "token"}, {403, "", "token"}, {404, page, "url"}, {405, "", "method"}, {200, page, "accept_html"}},
		forward.Rejected:      {{400, "Error: no frame", "no frame"}, {413, "", "413"}, {200, "\ufeff\nerror: full", "full"}, {200, warning + "Error: full", "full"}, {400, "a\x1b[2J\r\nb\x00\xff\u202e" + long, "a?[2J b???"}},
	} {
		for _, a := range answers {
			url := serve(t, func(w http.ResponseWriter, r *http.Request) {
				if r.URL.Path == "/moved" {
					t.Error("followed a redirect")
				}
				w.Header().Set("Location", "/moved")
				w.WriteHeader(a.code)
				fmt.Fprint(w, a.body)
			})
			got := client(t, url, sids.Options{}).Send(t.Context(), beacon)
			if got.Verdict != verdict || !strings.Contains(got.Reason, a.reason) || len(got.Reason) > 500 || strings.ContainsFunc(got.Reason, unicode.IsControl) {
				t.Errorf("%d %.40q: %+v, want verdict %d", a.code, a.body, got, verdict)
			}
			if a.code == 200 && a.body == page && client(t, url, sids.Options{AcceptHTML: true}).Send(t.Context(), beacon).Verdict != forward.Delivered {
				t.Error("AcceptHTML has no effect")
			}
		}
	}
}

func TestRetryAfter(t *testing.T) {
	for value, want := range map[string]time.Duration{
		"120": 2 * time.Minute, "-1": 0, "soon": 0, "99999999999999999999": (1<<32 - 1) * time.Second,
		"Thu, 01 May 2014 10:05:00 GMT": 5 * time.Minute, "Thu, 01 May 2014 09:00:00 GMT": 0,
	} {
		url := serve(t, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Date", "Thu, 01 May 2014 10:00:00 GMT")
			w.Header().Set("Retry-After", value)
			w.WriteHeader(http.StatusTooManyRequests)
		})
		if got := client(t, url, sids.Options{}).Send(t.Context(), beacon); got.RetryAfter != want {
			t.Errorf("%q: %v, want %v", value, got.RetryAfter, want)
		}
	}
}

func TestNoWholeAnswer(t *testing.T) {
	untrusted := httptest.NewTLSServer(http.NotFoundHandler())
	defer untrusted.Close()
	silent := serve(t, func(_ http.ResponseWriter, r *http.Request) { _ = r.ParseForm(); <-r.Context().Done() })
	cut := serve(t, func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Content-Length", "9") })
	for reason, c := range map[string]*sids.Client{
		"no answer within 50ms": client(t, silent, sids.Options{Timeout: 50 * time.Millisecond}),
		"EOF":                   client(t, cut, sids.Options{}),
		"ca-certificates":       client(t, untrusted.URL, sids.Options{}),
	} {
		if got := c.Send(t.Context(), beacon); got.Verdict != forward.Unavailable || !strings.Contains(got.Reason, reason) {
			t.Errorf("%+v, want %q", got, reason)
		}
	}
}

func TestConnectionIsKeptAlive(t *testing.T) {
	var requests atomic.Int32
	c := client(t, serve(t, func(w http.ResponseWriter, r *http.Request) {
		http.Error(w, r.RemoteAddr, 400+100*int(requests.Add(1)%2))
	}), sids.Options{})
	peers := map[string]bool{}
	for range 20 {
		_, peer, _ := strings.Cut(c.Send(t.Context(), beacon).Reason, `"`)
		peers[peer] = true
	}
	if len(peers) != 1 || requests.Load() != 20 {
		t.Errorf("%d requests over %v", requests.Load(), peers)
	}
}

func TestRequests(t *testing.T) {
	const form = "noradID=39446&source=DL0TST&timestamp=2014-05-01T10%3A21%3A33.000Z&frame=AB01&locator=longLat&longitude=8.0W&latitude=49.5N&tncPort=0&version=sidsd%2F1"
	seen := make(chan string, 1)
	url := serve(t, func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		seen <- strings.Join([]string{r.Method, r.RequestURI, r.UserAgent(), r.Header.Get("Authorization"), string(body)}, "|")
	})
	for path, start := range map[string]string{"": "/?", "/a?": "/a?", "/a?k=v": "/a?k=v&", "/a?k=v&#top": "/a?k=v&", "/a?k=v w": "/a?k=v%20w&"} {
		for method, body := range map[string]string{"POST": form, "GET": ""} {
			if got := client(t, url+path, sids.Options{UseGET: body == "", Software: "sidsd/1", Token: "key"}).Send(t.Context(), beacon); got.Verdict != forward.Delivered {
				t.Fatalf("%s: %+v", path, got)
			}
			if got, want := <-seen, method+"|"+start+form+"|sidsd/1|Token key|"+body; got != want {
				t.Errorf("got  %s\nwant %s", got, want)
			}
		}
	}
}

func TestLongFramesLeaveThePostsQuery(t *testing.T) {
	var longest, bare atomic.Int32
	url := serve(t, func(w http.ResponseWriter, r *http.Request) {
		longest.Store(max(longest.Load(), int32(len("http://"+r.Host+r.RequestURI))))
		if r.URL.RawQuery == "k=v" {
			bare.Add(1)
		}
		if len(r.FormValue("frame")) < 1700 {
			w.WriteHeader(http.StatusBadRequest)
		}
	}) + "/?k=v"
	post, frame := client(t, url, sids.Options{}), beacon
	for size := 850; size < 1000; size++ {
		frame.Data = make([]byte, size)
		if got := post.Send(t.Context(), frame); got.Verdict != forward.Delivered {
			t.Fatalf("%d bytes: %+v", size, got)
		}
	}
	if n := longest.Load(); n < 1998 || n > 1999 || bare.Load() == 0 {
		t.Errorf("longest URL %d, %d without fields", n, bare.Load())
	}
	if got := client(t, url, sids.Options{UseGET: true}).Send(t.Context(), frame); got.Verdict != forward.Delivered {
		t.Errorf("a long GET: %+v", got)
	}
}

func TestSecretsStayOutOfReasons(t *testing.T) {
	url := serve(t, func(w http.ResponseWriter, r *http.Request) {
		_, password, _ := r.BasicAuth()
		spelt, _, _ := strings.Cut(r.URL.RawQuery, "&")
		http.Error(w, strings.Join([]string{r.Header.Get("Authorization"), password, spelt, r.FormValue("key")}, " "), http.StatusForbidden)
	})
	url = strings.Replace(url, "//", "//me:hush@", 1) + "/?key=hush%2fhushed"
	for token, want := range map[string]string{"": `"Basic [secret] [secret] key=[secret] [secret]"`, "hush-token": `"Token [secret] key=[secret] [secret]"`} {
		if got := client(t, url, sids.Options{Token: token}).Send(t.Context(), beacon); !strings.Contains(got.Reason, want) {
			t.Errorf("%s, want %s", got.Reason, want)
		}
	}
}

func TestNewClientRefuses(t *testing.T) {
	for url, token := range map[string]string{"": "", "localhost/hush": "", "ftp://localhost": "", "http://:80": "", "http://me:hush@%": "", "http://localhost": "hush\n"} {
		if _, err := sids.NewClient(url, sids.Options{Token: token}); err == nil || strings.Contains(err.Error(), "hush") {
			t.Errorf("%q: %v", url, err)
		}
	}
	for want, options := range map[string]sids.Options{"software": {Software: "mine 1.0\n"}, "timeout": {Timeout: -1}} {
		if _, err := sids.NewClient("http://localhost", options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: %v", options, err)
		}
	}
}

func TestPointing(t *testing.T) {
	for pointing, want := range map[forward.Pointing]string{
		{Azimuth: 10.504, Elevation: 85}: "10.50&elevation=85.00", {Azimuth: 359.999, Elevation: -0.001}: "0.00&elevation=0.00",
		{Azimuth: -90, Elevation: -2}: "270.00&elevation=-2.00", {Azimuth: 450}: "90.00&elevation=0.00",
	} {
		if got := sids.Encode(forward.Frame{Pointing: &pointing, Frequency: 10_489_750_000}); !strings.HasSuffix(got, "&azimuth="+want+"&fDown=10489750000") {
			t.Errorf("%v: %s", pointing, got)
		}
	}
}

func TestMarkupIsAPortalUnlessItSaysOK(t *testing.T) {
	const warning = "<br />\n<b>Warning</b>:  fopen(): <a href='function.fopen'>x</a> in <b>/s.php</b> on line <b>3</b><br />\n"
	var zipped bytes.Buffer
	zipper := gzip.NewWriter(&zipped)
	fmt.Fprint(zipper, "<html>Log in</html>")
	zipper.Close()
	for body, delivered := range map[string]bool{
		"OK": true, "ok\n": true, "OK<br>": true, "<html><body><p>OK</p></body></html>": true, warning + warning + "OK": true,
		"Thanks": true, `{"note": "<b>stored</b>"}`: true, "stored 1 < 2 frames": true,

		"<script>top.location.href='http://127.0.0.1/login'</script>\r\n": false,
		`<meta http-equiv="refresh" content="0;url=/login">`:              false,
		`<meta http-equiv="refresh" content="0;url=/login">OK`:            false,
		"<!-- " + strings.Repeat("licence ", 9000) + "--><html>":          false,
		`Please <a href="/login">log in</a>`:                              false,
		"Okta wants you to log in<br>":                                    false,
		"<form><button>OK</button></form>":                                false,
		`<?xml version="1.0"?><WISPAccessGatewayParam/>`:                  false,
		"\xFF\xFE<\x00p\x00>\x00H\x00i\x00":                               false,
		warning:                                                           false, zipped.String(): false, "": false,
	} {
		url := serve(t, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "text/html")
			if body == zipped.String() {
				w.Header().Set("Content-Encoding", "gzip")
			} else if body == "" {
				w.Header().Set("Refresh", "0; url=/login")
			}
			fmt.Fprint(w, body)
		})
		want := map[bool]forward.Verdict{true: forward.Delivered, false: forward.Misconfigured}[delivered]
		if got := client(t, url, sids.Options{}).Send(t.Context(), beacon); got.Verdict != want {
			t.Errorf("%.60q: %+v", body, got)
		}
		if got := client(t, url, sids.Options{AcceptHTML: true}).Send(t.Context(), beacon); got.Verdict != forward.Delivered {
			t.Errorf("%.60q with AcceptHTML: %+v", body, got)
		}
	}
}
