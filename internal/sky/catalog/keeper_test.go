package catalog

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/intake/clock"
)

func keep(t *testing.T, first *Catalog) (*Keeper, chan *Catalog) {
	ctx, cancel := context.WithCancel(t.Context())
	swaps := make(chan *Catalog, 100)
	k := &Keeper{Now: clock.Host{}.Now, Log: zap.NewNop(), Swap: func(c *Catalog) { swaps <- c }}
	k.Start(ctx, first)
	t.Cleanup(func() {
		cancel()
		k.Wait()
	})
	return k, swaps
}

func complete(c *Catalog) bool {
	return len(c.MissingLists) == 0 && len(c.WithOrbits(c.Configured, epoch)) == 1
}

func TestAKeeperSwapsForNewListsAndNewElements(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		first := loadIn(t, dir, "directory: {files: [list], satyaml: []}\nelements: {files: [tle], urls: []}\n"+
			"satellites: {name: UWE-3}", nil)
		k, swaps := keep(t, first)
		after := func(name, text string, want int) (last *Catalog) {
			t.Helper()
			write(t, filepath.Join(dir, name), text)
			time.Sleep(time.Minute)
			if len(swaps) != want {
				t.Fatalf("%s: %d swaps, want %d", name, len(swaps), want)
			}
			for range want {
				last = <-swaps
			}
			return last
		}
		after("unrelated", "", 0)
		listed := after("list", uweList, 1)
		if placed := after("tle", tle(39446), 1); !complete(placed) || placed.LacksElements() {
			t.Errorf("with elements: %+v", placed)
		}
		if len(first.Configured) != 0 || len(listed.Configured) != 1 || complete(listed) || !listed.LacksElements() {
			t.Errorf("an earlier catalog has changed: %+v, %+v", first, listed)
		}
		k.Retire()
		after("list", rows, 0)
	})
}

func TestADownloadOutlivesItsKeeper(t *testing.T) {
	testenv.Slow(t)
	for name, c := range map[string]struct{ settings, body string }{
		"list":     {"directory: {urls: [%q], satyaml: []}\nelements: {files: [tle], urls: []}", uweList},
		"elements": {"directory: {files: [list], satyaml: []}\nelements: {urls: [%q]}", tle(39446)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var requests atomic.Int32
			asked, answer := make(chan struct{}, 10), make(chan struct{})
			server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
				requests.Add(1)
				asked <- struct{}{}
				<-answer
				fmt.Fprint(w, c.body)
			}))
			defer server.Close()
			first := loadIn(t, t.TempDir(), "satellites: {name: UWE-3}\n"+fmt.Sprintf(c.settings, server.URL),
				map[string]string{"list": uweList, "tle": tle(39446)})
			old, late := keep(t, first)
			<-asked
			old.Retire()
			current := Load(first.Config)
			_, swaps := keep(t, current)
			close(answer)
			old.Wait()
			for deadline := time.After(time.Minute); !complete(current); {
				select {
				case current = <-swaps:
				case <-deadline:
					t.Fatal("the next keeper never used the download")
				}
			}
			if requests.Load() != 1 || len(late) != 0 {
				t.Errorf("%d requests, and %d swaps by the retired keeper", requests.Load(), len(late))
			}
		})
	}
}
