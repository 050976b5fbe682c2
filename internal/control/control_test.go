package control

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/wait"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// asStored is what newFolder's queue holds.
const asStored = "1 held, 2 held, 3 old, 4 old"

// newFolder has two unidentified frames, and two that wait for the destination "old".
func newFolder(t *testing.T, name string) *Folder {
	cfg, err := config.ParseAlone(filepath.Join(t.TempDir(), "config.yaml"), []byte(`
station: {callsign: DL0TST, latitude: 49.7813, longitude: 9.9738}
clock: trust
sources: [{name: tnc, tcp: "127.0.0.1:1"}]
destinations: [{name: new, url: "http://127.0.0.1:1/sids"}]
satellites: [{name: UWE-3, norad: 39446, horizon: ignore, match: {callsign: DP0UWG}}]
state_dir: `+name))
	must(t, err)
	must(t, os.Mkdir(cfg.StateDir, 0o755))
	f := &Folder{
		Config: cfg, Clock: clock.Host{}, Judge: &intake.Rules{Catalog: catalog.Load(cfg)}, OnWarning: func(string) {},
	}
	records := make([]queue.Record, 4)
	for i := range records {
		r := &records[i]
		r.Frame = forward.Frame{Callsign: "DL0TST", Time: time.Date(2020, 4, 29, 15, i, 0, 0, time.UTC), Data: []byte{1, 2}}
		if r.Origin, r.Held = "tnc", queue.HoldUnidentified; i >= 2 {
			r.Held, r.NORAD, r.Satellite, r.Deliveries = "", 39446, "UWE-3", []queue.Delivery{{Destination: "old"}}
		}
	}
	must(t, f.WithQueue(func(q *queue.Queue) error { return q.Store(records) }))
	return f
}

// expectQueue compares each frame's ID, and its destination or that it is held.
func expectQueue(t *testing.T, f *Folder, want string) {
	t.Helper()
	var frames []string
	must(t, EachFrame(t.Context(), f, Selection{}, func(r *queue.Record) error {
		where := string(r.State())
		if len(r.Deliveries) > 0 {
			where = r.Deliveries[0].Destination
		}
		frames = append(frames, fmt.Sprint(r.ID, " ", where))
		return nil
	}))
	if got := strings.Join(frames, ", "); got != want {
		t.Errorf("the queue has %q, want %q", got, want)
	}
}

// serve answers on the folder's socket for a station, until the test ends.
func serve(t *testing.T, f *Folder, station Station) Client {
	ready := make(chan error, 2)
	t.Cleanup(wait.Background(t.Context(), func(ctx context.Context) {
		ready <- Serve(ctx, f.Config.StateDir, Local{station}, func() { ready <- nil })
	}))
	must(t, <-ready)
	return NewClient(f.Config.StateDir)
}

// eachControl runs a test on every way to a station.
func eachControl(t *testing.T, test func(*testing.T, *Folder, Control)) {
	t.Run("local", func(t *testing.T) { f := newFolder(t, "state"); test(t, f, f.Local()) })
	for way, name := range map[string]string{"socket": "state", "long name": strings.Repeat("long", 30)} {
		t.Run(way, func(t *testing.T) { f := newFolder(t, name); test(t, f, serve(t, f, f)) })
	}
}

func TestActions(t *testing.T) {
	eachControl(t, func(t *testing.T, f *Folder, c Control) {
		ctx := t.Context()
		report, err := c.Status(ctx)
		if must(t, err); report.Held[queue.HoldUnidentified] != 2 || report.Destination("old").Waiting != 2 {
			t.Errorf("the status is %+v", report)
		}
		assigned, err := c.Assign(ctx, AssignRequest{Selection: Selection{IDs: []int64{1, 3}}, Satellite: "uwe-3"})
		must(t, err)
		expectQueue(t, f, "1 new, 2 held, 3 old, 4 old")
		moved, err := c.Retry(ctx, RetryRequest{Selection: Selection{IDs: []int64{3}, Destination: "old"}, To: "new"})
		must(t, err)
		many := []int64{2}
		for id := int64(5000); id > 3; id-- { // more than one part
			many = append(many, id)
		}
		dropped, err := c.Drop(ctx, Selection{IDs: many})
		must(t, err)
		expectQueue(t, f, "1 new, 3 new")
		if assigned != (AssignResult{Assigned: 1}) || moved != 1 || dropped != 2 {
			t.Errorf("assigned %+v, moved %d and dropped %d", assigned, moved, dropped)
		}
		if err := c.Reload(ctx); err == nil || err.Error() != ErrNotRunning.Error() {
			t.Errorf("the station's own error came as %v", err)
		}
	})
}

func TestAnEmptySelectionOrAMistakeChangesNothing(t *testing.T) {
	eachControl(t, func(t *testing.T, f *Folder, c Control) {
		ctx, none := t.Context(), Selection{IDs: []int64{}, Destination: "old"}
		dropped, dropErr := c.Drop(ctx, none)
		resent, resendErr := c.Resend(ctx, none)
		moved, retryErr := c.Retry(ctx, RetryRequest{Selection: none, To: "new"})
		assigned, assignErr := c.Assign(ctx, AssignRequest{Selection: Selection{IDs: none.IDs}, Satellite: "UWE-3"})
		must(t, errors.Join(dropErr, resendErr, retryErr, assignErr))
		if dropped+resent+moved+assigned.Assigned+assigned.Held != 0 {
			t.Error("frames were counted:", dropped, resent, moved, assigned)
		}
		_, dropErr = c.Drop(ctx, Selection{})
		_, resendErr = c.Resend(ctx, Selection{})
		_, assignErr = c.Assign(ctx, AssignRequest{Satellite: "unheard of"})
		for i, err := range []error{dropErr, resendErr, assignErr} {
			if _, mistaken := errors.AsType[Mistake](err); !mistaken {
				t.Errorf("request %d gave %v, and no Mistake", i, err)
			}
		}
		expectQueue(t, f, asStored)
	})
}

func TestAnUnknownFieldChangesNothing(t *testing.T) {
	f := newFolder(t, "state")
	client := serve(t, f, f)
	for route, request := range map[string]map[string]any{
		dropRoute:   {"ids": []int{1, 3}},
		resendRoute: {"ids": []int{3}},
		retryRoute:  {"destination": "old", "to": "new"},
		assignRoute: {"satellite": "UWE-3"},
	} {
		request["noradd"] = 1
		_, err := call[any](t.Context(), client, http.MethodPost, route, request)
		if mistake, _ := errors.AsType[Mistake](err); !strings.Contains(string(mistake), "noradd") {
			t.Errorf("%s gave %v", route, err)
		}
	}
	expectQueue(t, f, asStored)
}

// A daemon keeps its pause in memory only.
type daemon struct {
	*Folder
	paused atomic.Bool
}

func (d *daemon) SetPaused(paused bool) (PauseResult, error) {
	d.paused.Store(paused)
	return PauseResult{Running: true, Follows: true}, nil
}

func TestAPauseGoesToTheDaemonOrElseIntoTheFolder(t *testing.T) {
	f := newFolder(t, "state")
	dir, d := f.Config.StateDir, &daemon{Folder: f}
	for _, running := range []bool{false, true} {
		if running {
			serve(t, f, d)
		}
		if _, remote := For(t.Context(), f).(Client); remote != running {
			t.Errorf("with a daemon: %v; control by the socket: %v", running, remote)
		}
		for _, paused := range []bool{true, true, false, false} {
			result, err := Pause(t.Context(), dir, paused)
			must(t, err)
			if result.Running != running || d.paused.Load() != (paused && running) || IsPaused(dir) != (paused && !running) {
				t.Errorf("paused %v, with a daemon %v: %+v, and in the folder %v", paused, running, result, IsPaused(dir))
			}
		}
	}
}
