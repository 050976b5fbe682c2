package heard

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"
	"unicode"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

// Made up, with the elements and attributes of the service's replies.
const reply = `<?xml version="1.0" encoding="ISO-8859-1"?>
<receptionReports currentSeconds="1600000100"><lastSequenceNumber value="14631964162"/><activeReceiver callsign="K1A"/>
<receptionReport receiverCallsign="K1B&#10;&#155;2J" senderCallsign="DP0UWG" frequency="x" flowStartSeconds="1600000000"/>
<receptionReport receiverCallsign="DL0TST" receiverLocator="JN49xs12" senderCallsign="DP0UWG" frequency="10489750000" flowStartSeconds="1600000060" mode="PKT" sNR="0"/>
</receptionReports>`

var noon = time.Date(2026, 5, 1, 12, 0, 0, 0, time.UTC)

func serve(t *testing.T, handler http.HandlerFunc) (Question, *atomic.Int32) {
	var asked atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		asked.Add(1)
		handler(w, r)
	}))
	t.Cleanup(server.Close)
	return Question{server.URL + "/query?key=secret", "DP0UWG", time.Hour}, &asked
}

func says(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func fails(ctx context.Context, t *testing.T, dir string, q Question, now time.Time, want string) {
	t.Helper()
	_, err := Ask(ctx, dir, q, now)
	if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") || strings.ContainsFunc(err.Error(), unicode.IsControl) {
		t.Errorf("got %q, want %q", err, want)
	}
}

func TestTable(t *testing.T) {
	receptions, err := parse([]byte(reply))
	var table strings.Builder
	_ = WriteTable(&table, receptions)
	const want = `TIME (UTC)           HEARD BY  LOCATOR   FREQUENCY         MODE  SNR
2020-09-13 12:27:40  DL0TST    JN49xs12  10489.750000 MHz  PKT   0 dB
2020-09-13 12:26:40  K1B ?2J   -         -                 -     -
`
	if err != nil || table.String() != want {
		t.Errorf("%v\n%s", err, &table)
	}
}

func TestOnceInFiveMinutes(t *testing.T) {
	q, asked := serve(t, says(200, reply))
	dir := t.TempDir()
	expect := func(now time.Time, wait time.Duration, requests int32) {
		t.Helper()
		answer, err := Ask(t.Context(), dir, q, now)
		if err != nil || len(answer.Receptions) != 2 || answer.Wait != wait || asked.Load() != requests {
			t.Fatalf("%+v, %v, after %d requests", answer, err, asked.Load())
		}
	}
	expect(noon, 0, 1)
	expect(noon.Add(interval-1), time.Second, 1)
	for _, other := range []Question{{q.URL, "K1A", q.Since}, {q.URL, q.Callsign, 2 * time.Hour}, {q.URL + "&x=1", q.Callsign, q.Since}} {
		fails(t.Context(), t, dir, other, noon.Add(time.Minute), "again in 4m0s")
	}
	expect(noon.Add(interval), 0, 2)

	setBack := noon.AddDate(-1, 0, 0)
	fails(t.Context(), t, dir, q, setBack, "again in 5m0s")
	expect(setBack.Add(interval), 0, 3)

	saved, _ := filepath.Glob(filepath.Join(dir, "heard", "*.json"))
	if err := os.WriteFile(saved[0], []byte("{"), 0o600); err != nil {
		t.Fatal(err)
	}
	fails(t.Context(), t, dir, q, noon, "again in 5m0s")
	fails(t.Context(), t, saved[0], q, noon, "cannot be recorded")
	expect(noon.Add(interval), 0, 4)
}

func TestAFailedRequestCountsToo(t *testing.T) {
	for want, handler := range map[string]http.HandlerFunc{
		"redirect":      says(302, ""),
		"HTTP 503":      says(503, "slow\n\x1b[2Jdown"),
		"not XML":       says(200, `{"message": "slow down"}`),
		"<html>":        says(200, "<html></html>"),
		"not a list":    says(200, reply[:300]),
		"larger than":   says(200, strings.Repeat(" ", maxAnswer)+reply),
		"check the net": func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
	} {
		q, asked := serve(t, handler)
		dir := t.TempDir()
		fails(t.Context(), t, dir, q, noon, want)
		fails(t.Context(), t, dir, q, noon, "again in 5m0s")
		if asked.Load() != 1 {
			t.Errorf("%s: %d requests", want, asked.Load())
		}
	}
}

func TestASilentServer(t *testing.T) {
	testenv.Slow(t)
	dir, questions := t.TempDir(), make(chan Question, 1)
	q, _ := serve(t, func(_ http.ResponseWriter, r *http.Request) {
		if saved, _ := filepath.Glob(filepath.Join(dir, "heard", "*.json")); len(saved) != 1 {
			t.Error("the request was not recorded first")
		}
		fails(t.Context(), t, dir, <-questions, noon, "another")
		<-r.Context().Done()
	})
	questions <- q
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
	defer cancel()
	fails(ctx, t, dir, q, noon, "no answer in time")
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(reply))
	f.Add([]byte(`<!DOCTYPE x [<!ENTITY a "b">]><receptionReports><receptionReport mode="&a;" sNR="-3"/></receptionReports>`))
	f.Fuzz(func(t *testing.T, data []byte) {
		receptions, err := parse(data)
		if err != nil && strings.ContainsFunc(err.Error(), unicode.IsControl) {
			t.Fatalf("%q", err)
		}
		var table strings.Builder
		_ = WriteTable(&table, receptions)
		if text := table.String(); strings.Count(text, "\n") != 1+len(receptions) || strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }) {
			t.Fatalf("%q", text)
		}
	})
}
