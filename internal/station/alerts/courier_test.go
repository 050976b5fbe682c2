package alerts

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/passes/experience"
)

const fromTheAir = "EVIL\r\nX-Priority: 1\n~!reboot\x1b[2J\u202e\xff$(id) [link](http://127.0.0.1/)"

func troubled(problems int) *Message {
	m := Test("DL0TÜV", time.Now())
	for range problems {
		m.Problems = append(m.Problems, status.Problem{Code: "source_deaf", Text: "no " + fromTheAir, Action: "look"})
	}
	m.News = []experience.News{{Text: fromTheAir}}
	return m
}

func TestARequestHasItsHeadersAndTextFromTheAirStaysText(t *testing.T) {
	requests, bodies := make(chan *http.Request, 1), make(chan []byte, 1)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		requests <- r
		bodies <- body
	}))
	defer server.Close()
	cfg := configWith(t, fmt.Sprintf(`[{url: "%s/a", token_file: token}, {url: "http://me:pw@%s/b", format: json}]`,
		server.URL, server.Listener.Addr()))
	if err := os.WriteFile(filepath.Join(cfg.Folder(), "token"), []byte("tk_123\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for i, courier := range Couriers(cfg) {
		if err := courier.Send(t.Context(), troubled(500)); err != nil {
			t.Fatal(err)
		}
		r, body := <-requests, <-bodies
		got := fmt.Sprint(r.Method, r.Header["Authorization"], r.Header["Content-Type"], r.Header["X-Priority"],
			r.Header["X-Markdown"])
		want := []string{"POST[Bearer tk_123] [text/plain; charset=utf-8] [high] []",
			"POST[Basic bWU6cHc=] [application/json] [high] []"}
		if got != want[i] {
			t.Errorf("got %s", got)
		}
		text := string(body)
		if courier.JSON {
			var m struct{ Kind, Message string }
			if err := json.Unmarshal(body, &m); err != nil || m.Kind != "problem" {
				t.Fatalf("%v in %s", err, body)
			}
			text = m.Message
		}
		unsafe := func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }
		if len(text) > 4096 || !utf8.Valid(body) || strings.ContainsFunc(string(body), unsafe) ||
			strings.Contains(text, "\n~") {
			t.Errorf("%d bytes: %q", len(text), text)
		}
		says(t, text, "DL0TÜV", "EVIL X-Priority", "lines more")
	}
}

func TestARefusalIsExplainedWithoutTheSecret(t *testing.T) {
	for answer, want := range map[int]string{
		200: "a web page answered", 301: "that it redirects to", 403: "token_file", 404: "check the URL",
		500: "operator",
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Location", "/elsewhere")
			if w.WriteHeader(answer); answer == 200 {
				fmt.Fprint(w, "<!DOCTYPE html>")
			}
			fmt.Fprint(w, "no ", r.URL.Path, " ", r.URL, " ", r.Header.Get("Authorization"), "\x1b")
		}))
		host := server.Listener.Addr().String()
		cfg := configWith(t, `[{url: "http://me:hush-word@`+host+`/hook/hush%20topic?auth=hush-key"}]`)
		err := fmt.Sprint(Couriers(cfg)[0].Send(t.Context(), troubled(1)))
		server.Close()
		if !strings.Contains(err, want) || strings.Contains(err, "hush") || strings.Contains(err, "bWU6") ||
			strings.Contains(err, "\x1b") {
			t.Errorf("%d: %s", answer, err)
		}
	}
}

func TestACommandGetsTheMessageAndNoSecret(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the commands are sh's")
	}
	t.Setenv("SOME_TOKEN", "hush")
	for command, want := range map[string]string{
		`[sh, -c, "cat > said; env >> said"]`:                    "",
		`[sh, -c, "(sleep 2 &); cat > said"]`:                    "",
		`[sh, -c, "echo no mail to $0; exit 3", hush-hush-hush]`: "exit status 3, after saying: no mail to [secret]",
		`[./absent]`: "is not there",
	} {
		cfg := configWith(t, "[{command: "+command+"}]")
		err := Couriers(cfg)[0].Send(t.Context(), troubled(1))
		said, _ := os.ReadFile(filepath.Join(cfg.Folder(), "said"))
		if want != "" {
			says(t, fmt.Sprint(err), want)
		} else if err != nil || !strings.HasPrefix(string(said), "Station DL0TÜV needs attention\n") ||
			strings.Contains(string(said), "hush") {
			t.Errorf("%s: %v, and it got %q", command, err, said)
		}
	}
}
