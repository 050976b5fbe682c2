package e2e

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"mime/multipart"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/receiver/store"
)

// conventionQuery is the example in the convention's section 2.3, spaces and all.
const conventionQuery = "noradID=39446&source=DK3WN&timestamp=2014-05-01T10:21:33.560Z" +
	"&frame=88 88 60 AA AE 8A 60 88 A0 60 AA AE 8E E1 03 F0 C0 D7 00 00 00 05 40 02 2A 68" +
	"&locator=longLat&longitude=8.95564E&latitude=49.73145N&tncPort=0&azimuth=10.5&elevation=85.0&fDown=436399000"

func conventionForm(changes ...string) url.Values {
	form, _ := url.ParseQuery(conventionQuery)
	for i := 0; i < len(changes); i += 2 {
		form.Set(changes[i], changes[i+1])
	}
	return form
}

// A servingProcess is a running "sidsd serve".
type servingProcess struct {
	*process
	address, database string
}

func startServe(t testing.TB, args ...string) *servingProcess {
	site := newSite(t, "")
	return awaitServe(site.start(append([]string{"serve", "--listen", "0"}, args...)...), site.path(userStateDir+"/received.db"))
}

var listeningOn = regexp.MustCompile(`listening on (\S+):`)

func awaitServe(p *process, database string) *servingProcess {
	p.t.Helper()
	p.awaitLog("listening on", 1)
	return &servingProcess{p, listeningOn.FindStringSubmatch(p.log.String())[1], database}
}

// ask makes a request, and checks the answer's status and a part of its text.
func (s *servingProcess) ask(status int, text, method, target, body string, header ...string) http.Header {
	s.t.Helper()
	request, err := http.NewRequest(method, "http://"+s.address+target, strings.NewReader(body))
	if err != nil {
		s.t.Fatal(err)
	}
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	got, _ := io.ReadAll(response.Body)
	if response.StatusCode != status || !strings.Contains(string(got), text) || strings.Contains(string(got), "127.0.0.1") {
		s.t.Errorf("%s %.200s: %s %.300q, want %d %q and no address", method, target, response.Status, got, status, text)
	}
	return response.Header
}

func (s *servingProcess) submit(status int, text string, form url.Values, header ...string) http.Header {
	s.t.Helper()
	return s.ask(status, text, http.MethodPost, "/sids", form.Encode(), append(header, "Content-Type", "application/x-www-form-urlencoded")...)
}

// dial sends raw text, and returns a function that checks the next answer.
func (s *servingProcess) dial(text string) (net.Conn, func(status int, text string)) {
	conn, err := net.Dial("tcp", s.address)
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(patience))
	fmt.Fprint(conn, text)
	answers := bufio.NewReader(conn)
	return conn, func(status int, text string) {
		s.t.Helper()
		response, err := http.ReadResponse(answers, nil)
		if err != nil {
			s.t.Fatal(err)
		}
		defer response.Body.Close()
		if got, _ := io.ReadAll(response.Body); response.StatusCode != status || string(got) != text {
			s.t.Errorf("%s %q, want %d %q", response.Status, got, status, text)
		}
	}
}

// frames reads the database directly, oldest first.
func (s *servingProcess) frames() (all []store.Frame) {
	s.t.Helper()
	db, err := store.Open(s.t.Context(), s.database)
	if err != nil {
		s.t.Fatal(err)
	}
	defer db.Close()
	for cursor := store.Cursor(""); ; {
		page, next, err := db.List(s.t.Context(), store.Filter{}, store.OldestFirst, cursor, 500)
		if err != nil {
			s.t.Fatal(err)
		}
		if all, cursor = append(all, page...), next; next == "" {
			return all
		}
	}
}

func TestServeTakesTheConventionsExample(t *testing.T) {
	t.Parallel()
	for _, strict := range []string{"--strict=false", "--strict"} {
		server := startServe(t, strict)
		_, expect := server.dial("GET /sids?" + conventionQuery + " HTTP/1.1\r\nHost: localhost\r\n\r\n")
		expect(200, "OK")
		header := server.ask(200, "OK", "GET", "/sids?"+strings.ReplaceAll(conventionQuery, " ", "%20"), "")
		if header.Get("X-Content-Type-Options") != "nosniff" || !strings.HasPrefix(header.Get("Content-Type"), "text/plain") {
			t.Error(header)
		}
		for name := range conventionForm() {
			bad := "<b>" + strings.Repeat("x", 200)
			server.submit(400, "Error: field "+name, conventionForm(name, bad))
			form := conventionForm()
			form.Del(name)
			if slices.Contains([]string{"tncPort", "azimuth", "elevation", "fDown"}, name) {
				server.submit(200, "OK", form)
			} else {
				server.submit(400, "Error: field "+name+" is missing", form)
			}
		}
		server.kill() // What was acknowledged must not need a clean stop.
		frames := server.frames()
		if len(frames) != 1 {
			t.Fatalf("%d frames, want 1", len(frames))
		}
		f := frames[0]
		got := fmt.Sprintln(f.NORAD, f.Station, f.Time.UnixMilli(), len(f.Data), f.Longitude, f.Latitude, *f.Port, *f.Azimuth, *f.Elevation, *f.Frequency)
		if got != "39446 DK3WN 1398939693560 26 8.95564 49.73145 0 10.5 85 436399000\n" || f.Received.Before(duringPass) {
			t.Error(got, f.Received)
		}
		if lines := strings.Count(server.log.String(), "refused a"); lines < 1 || lines > 8 {
			t.Errorf("%d lines about 18 refusals", lines)
		}
	}
}

func TestServeReadsEveryKindOfRequest(t *testing.T) {
	t.Parallel()
	server := startServe(t, "--path", "/uwe/report_frame.php", "--path", "/api/telemetry/")
	query := func(changes ...string) string { return "?" + conventionForm(changes...).Encode() }
	server.ask(200, "OK", "POST", "/uwe/report_frame.php?"+query("source", "QUERY"), "")
	server.ask(200, "OK", "POST", "/api/telemetry/"+query("source", "LOSER"), "source=BODY&rssi=-90;x", "Content-Type", "application/x-www-form-urlencoded")
	server.ask(200, "OK", "GET", "/sids"+strings.ReplaceAll(query("source", "LONG", "frame", strings.Repeat("ab ", 64<<10)), "+", "%20"), "")
	var body bytes.Buffer
	parts := multipart.NewWriter(&body)
	for name, values := range conventionForm("source", "PARTS") {
		_ = parts.WriteField(name, values[0])
	}
	parts.Close()
	server.ask(200, "OK", "POST", "/sids", body.String(), "Content-Type", parts.FormDataContentType())
	server.ask(400, "multipart", "POST", "/sids", body.String()[:body.Len()-20], "Content-Type", parts.FormDataContentType())
	server.ask(400, "body was ignored", "POST", "/sids", "{}", "Content-Type", "application/json")
	server.ask(400, "field source has a broken escape", "GET", "/sids?source=100%", "")
	server.ask(400, "more than 256 fields", "POST", "/sids", strings.Repeat("a=1&", 300))
	server.ask(405, "Error: ", "PUT", "/sids"+query(), "")
	server.ask(404, "", "GET", "/other.php"+query(), "")
	server.ask(200, "<html", "GET", "/", "")
	server.ask(200, `"PARTS"`, "GET", "/api/frames?station=PARTS", "")
	server.ask(200, `sidsd_receiver_submissions_total{outcome="stored"} 4`, "GET", "/metrics", "")
	server.ask(200, "OK", "GET", "/healthz", "")
	var got []string
	for _, f := range server.frames() {
		got = append(got, fmt.Sprint(f.Station, len(f.Data), f.Extra))
	}
	if fmt.Sprint(got) != "[QUERY26 map[] BODY26 map[rssi:-90;x] LONG65536 map[] PARTS26 map[]]" {
		t.Error(got)
	}
}

func TestServeGuards(t *testing.T) {
	t.Parallel()
	site := newSite(t, "")
	server := startServe(t, "--token-file", site.path(site.write("tokens", "\ufeff# DL0TST\r\nsesame\r\n\r\nsecond\n")),
		"--satellite", "39446", "--max-body", "1KiB", "--log-level", "debug")
	for _, wrong := range []string{"", "Token", "Token sesam", "Basic sesame", "sesame", "Token # DL0TST"} {
		server.submit(401, "Error: the token", conventionForm("source", "STRANGER"), "Authorization", wrong)
	}
	server.submit(200, "OK", conventionForm(), "Authorization", "Token sesame")
	server.submit(200, "OK", conventionForm(), "Authorization", "bearer second")
	server.submit(400, "field noradID", conventionForm("noradID", "25544"), "Authorization", "Token sesame")
	server.submit(413, "1024 bytes", conventionForm("frame", strings.Repeat("00", 600)), "Authorization", "Token sesame")
	server.stop()
	if log := server.log.String(); strings.Contains(log, "sesam") || len(server.frames()) != 1 {
		t.Errorf("a token was logged, or a refused frame stored:\n%s", log)
	}
	_, expect := startServe(t, "--timeout", "1s").dial("POST /sids HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\nnorad")
	expect(408, "Error: the body came too slowly; try again")
}

func TestServeLimitsEachClient(t *testing.T) {
	t.Parallel()
	for flags, want := range map[string][3]int{
		"": {200, 200, 200}, "--rate=0": {200, 200, 200}, "--rate=0.001": {200, 429, 429}, "--rate=0.001 --trusted-proxy=127.0.0.1": {200, 429, 200},
	} {
		server := startServe(t, append(strings.Fields(flags), "--burst=1")...)
		for i, from := range []string{"192.0.2.1", "192.0.2.7, 192.0.2.1", "192.0.2.2"} {
			if header := server.submit(want[i], "", conventionForm(), "X-Forwarded-For", from); (header.Get("Retry-After") != "") != (want[i] == 429) {
				t.Errorf("%s: %v", flags, header)
			}
		}
		server.ask(200, "", "GET", "/api/frames", "", "X-Forwarded-For", "192.0.2.1")
	}
	server := startServe(t, "--rate=1")
	eventually(t, "the page's own limit", func() bool {
		response, err := http.Get("http://" + server.address + "/assets/site.css")
		return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusTooManyRequests
	})
	server.submit(200, "OK", conventionForm())
}

func TestServeFinishesARequestBeforeItStops(t *testing.T) {
	t.Parallel()
	server, body := startServe(t), conventionForm().Encode()
	conn, expect := server.dial(fmt.Sprintf("POST /sids HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n", len(body)))
	expect(100, "")
	server.signal(syscall.SIGTERM)
	eventually(t, "the port to close", func() bool {
		probe, err := net.Dial("tcp", server.address)
		return err != nil || probe.Close() != nil
	})
	fmt.Fprint(conn, body)
	_ = conn.(*net.TCPConn).CloseWrite()
	expect(200, "OK")
	server.expectExit(0)
	server.says("stopped: 1 stored")
}

func TestServeNamesABadFlag(t *testing.T) {
	t.Parallel()
	site := newSite(t, "")
	site.write("empty", "# nobody\n")
	for _, flag := range []string{
		"--listen=here", "--path=sids", "--path=/metrics", "--satellite=0", "--token-file=", "--token-file=empty", "--token-file=config.yaml",
		"--trusted-proxy=proxy", "--rate=-1", "--rate=NaN", "--burst=0", "--max-body=lots", "--timeout=0s", "--log-format=xml", "--log-level=loud",
		"--max-connections=0",
	} {
		name, _, _ := strings.Cut(flag, "=")
		site.run(2, "serve", flag).says(name)
	}
	site.run(1, "serve", "--listen", listen(t, "127.0.0.1:0").Addr().String()).says("--listen")
}
