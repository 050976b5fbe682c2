package sids_test

import (
	"bufio"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/sids"
	"github.com/sidsd/sidsd/internal/dev/testenv"
)

// awkwardFrames covers each hemisphere with whole, tiny and random coordinates.
// Every third frame is on an exact second.
func awkwardFrames() (frames []forward.Frame) {
	random := rand.New(rand.NewPCG(1, 2))
	sizes := []float64{0, 1e-12, 1e-7, 1e-5, 5, 89.99999999, 90}
	for range 40 {
		sizes = append(sizes, random.Float64()*90)
	}
	for _, size := range sizes {
		for _, sign := range [][2]float64{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}} {
			frame := beacon
			frame.Latitude, frame.Longitude, frame.Callsign = size*sign[0], 2*size*sign[1], "EA8/DL0TST &+=ü"
			frame.Time = frame.Time.Add(time.Duration(len(frames) % 3 * random.IntN(1e9))).In(time.FixedZone("", 19800))
			frame.Data = make([]byte, 1+random.IntN(250))
			for i := range frame.Data {
				frame.Data[i] = byte(random.Uint32())
			}
			frames = append(frames, frame)
		}
	}
	return frames
}

func TestFieldsPassTheChecksAndKeepTheirValues(t *testing.T) {
	checks := map[string]*regexp.Regexp{
		"source":    regexp.MustCompile(`^.{1,50}$`),
		"timestamp": regexp.MustCompile(`^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$`),
		"frame":     regexp.MustCompile(`^([0-9A-F]{2})+$`),
		"locator":   regexp.MustCompile(`^longLat$`),
		"longitude": regexp.MustCompile(`^\d{1,3}\.\d{1,10}[EW]$`),
		"latitude":  regexp.MustCompile(`^\d{1,3}\.\d{1,10}[NS]$`),
	}
	near := func(text string, want float64) bool {
		got, err := strconv.ParseFloat(strings.TrimRight(text, "NSEW"), 64)
		if strings.ContainsAny(text, "SW") {
			got = -got
		}
		return err == nil && math.Abs(got-want) < 1e-7
	}
	forms := make(chan url.Values, 1)
	server := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet {
			forms <- r.URL.Query()
			return
		}
		_ = r.ParseForm()
		forms <- r.PostForm // as SatNOGS DB does: only the body, and 201
		w.WriteHeader(http.StatusCreated)
	})
	for _, get := range []bool{false, true} {
		c := client(t, server, sids.Options{UseGET: get})
		for _, frame := range awkwardFrames() {
			if got := c.Send(t.Context(), frame); got.Verdict != forward.Delivered {
				t.Fatalf("%+v", got)
			}
			form := <-forms
			for field, check := range checks {
				if !check.MatchString(form.Get(field)) {
					t.Fatalf("%s=%q", field, form.Get(field))
				}
			}
			heard, _ := time.Parse(time.RFC3339, form.Get("timestamp"))
			if heard.UnixMilli() != frame.Time.UnixMilli() || form.Get("frame") != fmt.Sprintf("%X", frame.Data) || form.Get("source") != frame.Callsign ||
				!near(form.Get("latitude"), frame.Latitude) || !near(form.Get("longitude"), frame.Longitude) {
				t.Fatalf("%+v arrived as %v", frame, form)
			}
		}
	}
}

func TestTheConventionsScriptUnderPHP(t *testing.T) {
	php := testenv.Program(t, "php")
	spec, err := os.ReadFile(testenv.Shared(t, "specs/000_a79237cd344dbbfd.txt"))
	if err != nil {
		t.Fatal(err)
	}
	// The checks come before the database code, and the helpers after it. Lines
	// wrap only inside messages, where PHP does not mind.
	parts := regexp.MustCompile(`(?s)(<\?php.*?)// create mysqli.*?(function error_exit.*?\?>)`).FindStringSubmatch(string(spec))
	if parts == nil {
		t.Fatal("no script in the convention's text")
	}
	dir := t.TempDir()
	for name, script := range map[string]string{"report.php": parts[1] + "echo 'OK';\n" + parts[2], "crash.php": "<?php ini_set('display_errors', 1); throw new Exception('no database');"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(script), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	command := exec.CommandContext(t.Context(), php, "-q", "-S", "127.0.0.1:0", "-t", dir)
	log, err := command.StderrPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = command.Wait() })
	banner, _ := bufio.NewReader(log).ReadString('\n')
	server := regexp.MustCompile(`http://127\.0\.0\.1:\d+`).FindString(banner)

	for _, get := range []bool{false, true} {
		c := client(t, server+"/report.php", sids.Options{UseGET: get, Software: "sidsd/1"})
		for _, frame := range awkwardFrames() {
			if got := c.Send(t.Context(), frame); got.Verdict != forward.Delivered {
				t.Fatalf("%s: %+v", sids.Encode(frame), got)
			}
		}
		tooLong := beacon
		tooLong.Data = make([]byte, 251)
		if got := c.Send(t.Context(), tooLong); got.Verdict != forward.Rejected || !strings.Contains(got.Reason, "HTTP 400") {
			t.Errorf("251 bytes: %+v", got)
		}
	}
	if got := client(t, server+"/crash.php", sids.Options{}).Send(t.Context(), beacon); got.Verdict != forward.Failed || !strings.Contains(got.Reason, "HTTP 200") {
		t.Errorf("a script that died: %+v", got)
	}
}
