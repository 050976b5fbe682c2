package history

import (
	"context"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"testing/synctest"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/telemetry/decoders"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai"
)

const definition = `
meta: {id: t, endian: be, encoding: ASCII}
seq:
  - {id: magic, contents: T}
  - {id: v, type: f4}
  - {id: note, type: str, size-eos: true, if: not _io.eof}
instances:
  high: {value: v > 2}
`

// UWE-3's one known beacon, from the SiDS specification.
const uwe3 = "888860AAAE8A6088A060AAAE8EE103F00941206464C30B2102FF27642D0200A46154E2CB6464781007002A081100002A33012F322D46253300"

var start = time.Date(2020, time.April, 29, 15, 0, 0, 0, time.UTC)

// memory is a Source of one satellite's frames, a second apart.
type memory struct {
	frames   []Frame
	choice   decoders.Choice
	eachPage func(n int) error
}

func newMemory(t *testing.T, frames ...[]byte) *memory {
	d, err := kaitai.LoadFS(fstest.MapFS{"t.ksy": {Data: []byte(definition)}}, "t.ksy")
	if err != nil {
		t.Fatal(err)
	}
	m := &memory{choice: decoders.Choice{Decoder: "t", Definition: d, ByUser: true}, eachPage: func(int) error { return nil }}
	for i, data := range frames {
		m.frames = append(m.frames, Frame{start.Add(time.Duration(i) * time.Second), data})
	}
	return m
}

func frame(v float32, note string) []byte {
	return append(binary.BigEndian.AppendUint32([]byte("T"), math.Float32bits(v)), note...)
}

func (m *memory) Satellites(context.Context) ([]Satellite, error) { return nil, nil }
func (m *memory) Decoder(int) decoders.Choice                     { return m.choice }

func (m *memory) Frames(_ context.Context, span Span) iter.Seq2[[]Frame, error] {
	frames := slices.Clone(m.frames)
	if span.NewestFirst {
		slices.Reverse(frames)
	}
	return func(yield func([]Frame, error) bool) {
		for n, page := range slices.Collect(slices.Chunk(frames, 100)) {
			if !yield(page, m.eachPage(n)) {
				return
			}
		}
	}
}

func (m *memory) handler() http.Handler {
	mux := http.NewServeMux()
	NewReader(m, zap.NewNop()).Handle(mux)
	return mux
}

func (m *memory) get(target string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	m.handler().ServeHTTP(w, httptest.NewRequestWithContext(context.Background(), http.MethodGet, Prefix+target, nil))
	return w
}

func (m *memory) expect(t *testing.T, target string, status int, texts ...string) {
	t.Helper()
	w := m.get(target)
	for _, text := range texts {
		if w.Code != status || !strings.Contains(w.Body.String(), text) {
			t.Errorf("%s: got %d %s, want %d with %s", target, w.Code, w.Body, status, text)
		}
	}
}

func (m *memory) chart(t *testing.T, target string) (c Chart) {
	t.Helper()
	if w := m.get(target); json.Unmarshal(w.Body.Bytes(), &c) != nil || w.Code != http.StatusOK {
		t.Fatalf("%s: %d %s", target, w.Code, w.Body)
	}
	return c
}

// The answers are spelt out, since their fields are a promise.
func TestTheAnswers(t *testing.T) {
	m := newMemory(t, frame(1.5, "=1+1\x1b"), frame(float32(math.NaN()), ""), frame(3.3, ""), []byte("other"))
	m.expect(t, "satellites", 200, `{"satellites":[]}`)
	m.expect(t, "latest?norad=7", 200, `{"norad":7,"name":"t","decoder":"t","frames":4,"decoded":3,"frame_error":"t.ksy:4: magic`,
		`"last_frame":"2020-04-29T15:00:03.000Z","fields":[`,
		`{"name":"v","time":"2020-04-29T15:00:02.000Z","value":3.299999952316284,"text":"3.3","numeric":true}`,
		`{"name":"note","time":"2020-04-29T15:00:00.000Z","value":"=1+1\u001b","text":"=1+1?","numeric":false}`)
	m.expect(t, "series?norad=7&fields=high,note&points=1", 200,
		`{"norad":7,"frames":4,"first_frame":"2020-04-29T15:00:00.000Z","last_frame":"2020-04-29T15:00:03.000Z","complete":true,"series":[`,
		`"points":[{"time":"2020-04-29T15:00:02.000Z","value":0.333333333333333`, `"min":0,"max":1,"count":3}]`,
		`{"name":"note","step_ms":1,"points":[]}`)
	want := "time,note,v\n2020-04-29T15:00:00.000Z,'=1+1?,1.5\n2020-04-29T15:00:01.000Z,,\n2020-04-29T15:00:02.000Z,,3.299999952316284\n"
	if got := m.get("csv?norad=7&fields=note,v").Body.String(); got != want {
		t.Errorf("the CSV is %q, want %q", got, want)
	}
	for target, text := range map[string]string{
		"latest": "norad: it is missing", "series?norad=7": "fields: it is missing", "csv?norad=7&fields=w": `has no field \"w\"`,
		"series?norad=7&fields=v,": "a name is empty", "series?norad=7&fields=v&points=2001": "1 to 2000", "satellites?x=1": "takes none",
		"latest?norad=7&since=2020-01-02&until=2020-01-01": "swap them",
	} {
		m.expect(t, target, 400, text)
	}
}

func TestBuiltInDecodersComeFirstUnlessTheUserChose(t *testing.T) {
	beacon, _ := hex.DecodeString(uwe3)
	m := newMemory(t, beacon, frame(1.5, ""))
	m.expect(t, "latest?norad=7", 200, `"decoded":1`)
	m.choice.ByUser = false
	m.expect(t, "latest?norad=7", 200, `"decoded":2`, `{"name":"beacon.batt_a_mv","label":"Battery A voltage","unit":"mV"`)
	c := m.chart(t, "series?norad=7&fields=beacon.batt_a_mv,batt_a_mv,v,eps.batt_a_mv")
	for i, want := range []float64{4216, 4216, 1.5} {
		if s := c.Series[i]; len(s.Points) != 1 || s.Points[0].Value != want || (s.Unit == "mV") != (want == 4216) {
			t.Errorf("got %+v, want %v", s, want)
		}
	}
	if other := c.Series[3]; len(other.Points) > 0 {
		t.Errorf("another kind's field has %v", other.Points)
	}
}

func TestALineKeepsEveryExtremeInBoundedPoints(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(17, seed))
		l, at, values := line{limit: 1 + random.IntN(40)}, start, []float64{}
		for range 1 + random.IntN(400) {
			at = at.Add(-time.Duration(random.Int64N(1 << random.IntN(57))))
			values = append(values, (random.Float64()*2-1)*[]float64{1, math.MaxFloat64}[seed%2])
			l.add(at, values[len(values)-1])
		}
		if len(l.points) > l.limit {
			t.Fatalf("seed %d: %d points, over %d", seed, len(l.points), l.limit)
		}
		for _, p := range l.points {
			own, mean := values[:p.count], 0.0
			for _, value := range own {
				mean += value / float64(p.count)
			}
			if values = values[p.count:]; p.min != slices.Min(own) || p.max != slices.Max(own) || math.Abs(p.mean-mean) > 1e-9*max(p.max, -p.min) {
				t.Fatalf("seed %d: %+v stands for %v", seed, p, own)
			}
		}
		if len(values) > 0 {
			t.Fatalf("seed %d: %d values are in no point", seed, len(values))
		}
	}
}

func counting(t *testing.T, n int) *memory {
	frames := make([][]byte, n)
	for i := range frames {
		frames[i] = frame(float32(i), "")
	}
	return newMemory(t, frames...)
}

func TestASlowSearchEndsWithTheNewestFrames(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := counting(t, 1000)
		if c := m.chart(t, "series?norad=7&fields=v&points=1000"); !c.Complete || len(c.Series[0].Points) != 1000 ||
			!slices.IsSortedFunc(c.Series[0].Points, func(a, b Point) int { return int(a.Value - b.Value) }) {
			t.Errorf("got %+v, want all 1000 in order", c)
		}
		m.eachPage = func(int) error { time.Sleep(2 * time.Second); return nil }
		c := m.chart(t, "series?norad=7&fields=v")
		if points := c.Series[0].Points; c.Complete || c.Frames != 200 || points[0].Value != 800 || points[199].Value != 999 {
			t.Errorf("got %+v, want the newest 200", c)
		}
	})
}

func TestRequestsInProgressAreCapped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m, release := counting(t, 1), make(chan struct{})
		m.eachPage = func(int) error { <-release; return nil }
		handler, statuses := m.handler(), make(chan int)
		for range maxRequests + 1 {
			go func() {
				w := httptest.NewRecorder()
				handler.ServeHTTP(w, httptest.NewRequestWithContext(t.Context(), http.MethodGet, Prefix+"latest?norad=7", nil))
				statuses <- w.Code
			}()
		}
		if status := <-statuses; status != http.StatusTooManyRequests {
			t.Errorf("one request too many gets %d", status)
		}
		close(release)
		for range maxRequests {
			if status := <-statuses; status != http.StatusOK {
				t.Errorf("a request that waited gets %d", status)
			}
		}
	})
}

func TestAFailingStoreGivesNoShortAnswer(t *testing.T) {
	m := counting(t, 1000)
	failAt := func(page int) {
		m.eachPage = func(n int) error { return map[int]error{page: errors.New("/secret/path")}[n] }
	}
	failAt(0)
	m.expect(t, "csv?norad=7&fields=v", 503, "storage is unavailable")
	failAt(8)
	m.expect(t, "series?norad=7&fields=v", 503, "storage is unavailable")
	m.expect(t, "latest?norad=7", 503, "storage is unavailable")

	server := httptest.NewServer(m.handler())
	defer server.Close()
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, server.URL+CSVPath+"?norad=7&fields=v", nil)
	response, err := server.Client().Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if body, err := io.ReadAll(response.Body); err == nil {
		t.Errorf("a download of %d bytes ended as if it were whole", len(body))
	}
}
