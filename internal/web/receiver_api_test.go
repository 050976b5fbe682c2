package web

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/internal/support/api"
)

var (
	epoch = time.Date(2020, 4, 29, 15, 1, 54, 383e6, time.UTC)
	// A UWE-3 beacon, as in the decoder's tests.
	beacon, _ = hex.DecodeString("888860aaae8a6088a060aaae8ee103f00941206464c30b2102ff27642d0200a46154e2cb6464781007002a081100002a33012f322d46253300")
)

func heard(norad int, station string, after time.Duration) store.Frame {
	return store.Frame{
		NORAD: norad, Station: station, Time: epoch.Add(after), Data: beacon, Latitude: 49.78, Longitude: -9.97,
		Received: epoch.Add(after + time.Second), Address: "192.0.2.77", Extra: map[string]string{"note": "private"},
	}
}

func open(t *testing.T, path string) *store.Store {
	db, err := store.Open(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func storeOf(t *testing.T, frames ...store.Frame) *store.Store {
	db := open(t, filepath.Join(t.TempDir(), "frames.db"))
	add(t, db, frames...)
	return db
}

func add(t *testing.T, db *store.Store, frames ...store.Frame) {
	for _, frame := range frames {
		if _, err := db.Add(t.Context(), frame); err != nil {
			t.Fatal(err)
		}
	}
}

// serveReceiver returns the site's URL, which is a sub-path as behind a proxy.
func serveReceiver(t *testing.T, db archive) string {
	server := httptest.NewServer(http.StripPrefix("/sat", newReceiverSite(db, Receiver{}, zap.NewNop())))
	t.Cleanup(server.Close)
	return server.URL + "/sat/"
}

func fetch(t *testing.T, target string) (status int, body string, err error) {
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, target, nil)
	if err != nil {
		return 0, "", err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, "", err
	}
	defer response.Body.Close()
	if response.Header.Get("Content-Security-Policy") == "" {
		t.Errorf("%s has no content security policy", target)
	}
	text, err := io.ReadAll(response.Body)
	return response.StatusCode, string(text), err
}

func get(t *testing.T, target string, want int) string {
	t.Helper()
	status, body, err := fetch(t, target)
	if err != nil || status != want {
		t.Fatalf("%s: %d %.200s, %v; want %d", target, status, body, err, want)
	}
	if strings.Contains(body, "192.0.2.77") || strings.Contains(body, "private") {
		t.Errorf("%s shows an address or an extra field", target)
	}
	return body
}

// fill adds the frames numbered from 0 to just before count.
func fill(t *testing.T, db *store.Store, count int64, frame func(i int) store.Frame) {
	var next atomic.Int64
	var group sync.WaitGroup
	for range 512 {
		group.Go(func() {
			for i := next.Add(1) - 1; i < count; i = next.Add(1) - 1 {
				if _, err := db.Add(t.Context(), frame(int(i))); err != nil {
					t.Error(err)
					return
				}
			}
		})
	}
	group.Wait()
}

func TestFiltersAndPaging(t *testing.T) {
	base := serveReceiver(t, storeOf(t, heard(1, "A", time.Hour), heard(2, "A", day), heard(1, "B", 0),
		heard(1, "A", 2*day)))
	for filter, want := range map[string][]int{
		"": {4, 2, 1, 3}, "order=oldest": {3, 1, 2, 4}, "order=arrival": {4, 3, 2, 1}, "norad=1": {4, 1, 3},
		"norad=9":           nil,
		"station=A&norad=1": {4, 1}, "since=2020-04-30": {4, 2}, "until=2020-04-29T18:01:54.383+02:00": {3},
	} {
		var ids []int
		for cursor := ""; len(ids) < 9; {
			var list struct {
				Frames []struct{ ID int }
				Next   *string
			}
			if err := json.Unmarshal([]byte(get(t, base+"api/frames?limit=2&"+filter+cursor, 200)),
				&list); err != nil || list.Frames == nil || len(list.Frames) > 2 {
				t.Fatal(filter, list, err)
			}
			for _, frame := range list.Frames {
				ids = append(ids, frame.ID)
			}
			if list.Next == nil {
				break
			}
			cursor = "&cursor=" + url.QueryEscape(*list.Next)
		}
		if !slices.Equal(ids, want) {
			t.Errorf("%q gives %v, want %v", filter, ids, want)
		}
	}
}

func TestFields(t *testing.T) {
	frame := heard(39446, "DL0TST", 0)
	frame.Port, frame.Frequency, frame.Azimuth, frame.Elevation, frame.Version = new(0), new(int64(10489750000)),
		new(62.5), new(0.0), "1.2"
	base := serveReceiver(t, storeOf(t, frame))
	const when = `"2020-04-29T15:01:54.383Z"`
	for route, want := range map[string]string{
		"frames": fmt.Sprintf(`{"frames":[{"id":1,"time":%s,"norad":39446,"station":"DL0TST","latitude":49.78,"longitude":-9.97,"tnc_port":0,`+
			`"frequency":10489750000,"azimuth":62.5,"elevation":0,"frame":"%X","received":"2020-04-29T15:01:55.383Z","version":"1.2"}],"next":null}`, when, beacon),
		"stats": `{"frames":1,"station_count":1,"stations":[{"station":"DL0TST","frames":1,"last_frame":` + when +
			`}],"satellites":[{"norad":39446,"frames":1,"last_frame":` + when + `}]}`,
	} {
		if got := get(t, base+"api/"+route, 200); got != want+"\n" {
			t.Errorf("got  %swant %s", got, want)
		}
	}
}

func TestBadParametersAreNamed(t *testing.T) {
	base := serveReceiver(t, storeOf(t))
	for _, target := range []string{
		"frames?nord=1", "frames?norad=x", "frames?norad=0", "frames?norad=2147483648", "frames?norad=1&norad=2",
		"frames?station=",
		"frames?station=%00", "frames?station=%ff", "frames?station=%zz", "frames?since=today",
		"frames?until=0001-01-01",
		"frames?until=2020-01-01&since=2021-01-01", "frames?limit=1001", "frames?order=up",
		"frames?order=arrival&since=2020-01-01", "frames?cursor=junk",
		"stats?station=A", "export?format=xls", "export?limit=1", "page?norad=-1",
	} {
		name := target[strings.Index(target, "?")+1 : strings.Index(target, "=")]
		var got api.Refusal
		if err := json.Unmarshal([]byte(get(t, base+"api/"+target, 400)), &got); err != nil || got.Parameter != name ||
			!strings.HasPrefix(got.Message, name+": ") {
			t.Errorf("%s: %+v, %v", target, got, err)
		}
	}
}

// hooked lets a test delay or fail a listing.
type hooked struct {
	*store.Store
	before func(store.Cursor) error
}

func (h hooked) List(
	ctx context.Context, f store.Filter, o store.Order, after store.Cursor, limit int,
) ([]store.Frame, store.Cursor, error) {
	if err := h.before(after); err != nil {
		return nil, "", err
	}
	return h.Store.List(ctx, f, o, after, limit)
}

func TestStorageTroubleHasNoDetail(t *testing.T) {
	base := serveReceiver(t, hooked{storeOf(t), func(store.Cursor) error { return errors.New("private host is down") }})
	for _, route := range []string{"frames", "export"} {
		get(t, base+"api/"+route, 503)
	}
}

func FuzzQuery(f *testing.F) {
	f.Add("norad=1&since=2020-04-29&until=2021-01-01T00:00:00+02:00&limit=5&order=oldest&station=A")
	f.Add("limit=%zz;")
	f.Fuzz(func(t *testing.T, raw string) {
		q, err := parseQuery(raw, "norad", "station", "since", "until", "order", "limit", "cursor", "format")
		if _, refused := errors.AsType[*api.Refusal](err); err != nil && !refused {
			t.Errorf("%v would pass for storage trouble", err)
		}
		if err == nil && (q.limit < 1 || q.limit > maxLimit || q.filter.NORAD < 0 || files[q.format].extension == "") {
			t.Errorf("took %+v", q)
		}
	})
}
