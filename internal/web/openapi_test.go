package web

import (
	"encoding/json"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/telemetry/history"
)

// checkDescription validates a site's description, asks for every route in it, and holds each answer to it.
// The routes of docs are those that it must have.
func checkDescription(
	t *testing.T, ask func(method, target, body string) *httptest.ResponseRecorder, docs string, elsewhere ...string,
) {
	description, err := openapi3.NewLoader().LoadFromData(ask("GET", "/api/openapi.json", "").Body.Bytes())
	must(t, err)
	must(t, description.Validate(t.Context()))
	manual, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", docs))
	must(t, err)
	for _, row := range regexp.MustCompile("(?m)^\\| `(/[a-z/.]+)`").FindAllSubmatch(manual, -1) {
		if path := string(row[1]); description.Paths.Value(path) == nil {
			t.Errorf("%s has %s, and the description does not", docs, path)
		}
	}
	examples := map[string]string{
		"norad": "39446", "station": "DL0TST", "source": "tnc", "since": "2020-01-01", "until": "2021-01-01T00:00:00Z",
		"outcome": "missed", "order": "oldest", "format": "csv", "limit": "1", "fields": "batt_a_mv", "points": "9",
	}
	for path, item := range description.Paths.Map() {
		if !strings.Contains(string(manual), "`"+path+"`") && !strings.HasPrefix(path, history.Prefix) &&
			!slices.Contains(elsewhere, path) {
			t.Errorf("%s lacks %s", docs, path)
		}
		for method, operation := range item.Operations() {
			if slices.Contains(elsewhere, path) {
				continue
			}
			query := url.Values{}
			for _, parameter := range operation.Parameters {
				if example := examples[parameter.Value.Name]; example != "" {
					query.Set(parameter.Value.Name, example)
				}
			}
			body := choose(strings.Contains(path, "/queue/"), `{"ids": [999]}`, "")
			checkAnswer(t, path, operation.Responses.Status(200).Value, 200, ask(method, path+"?"+query.Encode(), body))
			if len(operation.Parameters) > 0 || method == "POST" {
				checkAnswer(t, path, operation.Responses.Default().Value, 400,
					ask(method, path+"?nonsense=1", "nonsense"))
			}
		}
	}
}

func checkAnswer(t *testing.T, path string, described *openapi3.Response, code int, w *httptest.ResponseRecorder) {
	t.Helper()
	media := described.Content.Get(w.Header().Get("Content-Type"))
	if w.Code != code || media == nil {
		t.Errorf("%s: %d %s %.200s", path, w.Code, w.Header().Get("Content-Type"), w.Body)
		return
	}
	if media.Schema == nil {
		return
	}
	var answer any
	must(t, json.Unmarshal(w.Body.Bytes(), &answer))
	if err := media.Schema.Value.VisitJSON(answer); err != nil {
		t.Errorf("%s: %v", path, err)
	}
	if code == 200 {
		checkDescribed(t, path, media.Schema.Value, answer)
	}
}

// checkDescribed finds the fields that a description allows only because it allows any.
func checkDescribed(t *testing.T, path string, schema *openapi3.Schema, value any) {
	t.Helper()
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			checkDescribed(t, path+"[]", schema.Items.Value, item)
		}
	case map[string]any:
		for name, field := range value {
			if property := schema.Properties[name]; property != nil {
				checkDescribed(t, path+"."+name, property.Value, field)
			} else if len(schema.Properties) > 0 {
				t.Errorf("%s.%s is not described", path, name)
			}
		}
	}
}

func TestAStationKeepsToItsDescription(t *testing.T) {
	s := newStation(t)
	s.record(func(p *passes.Pass) { p.Outcome, p.Account.SNR = passes.Missed, 40 })
	s.hear(3, duringPass, nil)
	s.hear(3, duringPass.Add(time.Minute), func(r *queue.Record) {
		localTraffic(r)
		r.Held = queue.HoldAmbiguous
	})
	s.amend = func(r *status.Report) {
		r.Sources[0].SDR = &status.SDR{Channels: []status.SDRChannel{{SNR: new(1.5)}}}
		r.Sources[0].Follow = &status.Follow{Plan: []passes.Entry{{}}, Rig: &status.RigState{},
			Antenna: &status.AntennaState{}}
	}
	cookie := s.logIn()
	checkDescription(t, func(method, target, body string) *httptest.ResponseRecorder {
		return s.ask(method, "localhost"+target, body, "Cookie", cookie)
	}, "api.md")
}

func TestAReceiverKeepsToItsDescription(t *testing.T) {
	frame := heard(39446, "DL0TST", 0)
	frame.Port, frame.Frequency, frame.Azimuth, frame.Version = new(0), new(int64(437e6)), new(62.5), "1.2"
	site := newReceiverSite(storeOf(t, frame, heard(39446, "DL0TST", time.Hour)), Receiver{}, zap.NewNop())
	checkDescription(t, func(method, target, _ string) *httptest.ResponseRecorder {
		w := httptest.NewRecorder()
		site.ServeHTTP(w, httptest.NewRequest(method, target, nil))
		return w
	}, "receiver.md", "/metrics", "/healthz") // Package receiver serves and tests those.
}
