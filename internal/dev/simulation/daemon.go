package simulation

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing/synctest"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/station"
	"github.com/sidsd/sidsd/internal/support/network"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// Start starts the daemon, unless it runs.
func (w *World) Start() {
	if w.Station != nil {
		return
	}
	cfg, err := w.load()
	w.must(err)
	s, err := station.Open(cfg, station.Options{
		Log: cmp.Or(w.Log, zap.NewNop()), Clock: w.clock, Load: w.load, Simulate: w.runCommand,
	})
	w.must(err)
	w.locked(func() { w.Station, w.links = s, &links{world: w} })
	w.stop = wait.Background(network.Simulated(w.ctx, w.links), func(ctx context.Context) {
		if err := s.Run(ctx); err != nil {
			w.t.Errorf("the daemon ended with: %v", err)
		}
	})
	synctest.Wait()
}

// Stop ends the daemon in good order, if it runs.
func (w *World) Stop() {
	if w.Station != nil {
		w.stop()
		w.locked(w.links.end)
		w.Station = nil
	}
}

// Crash kills the daemon, if it runs. Nothing that it does from now on reaches the world or the disk.
func (w *World) Crash() {
	if w.Station == nil {
		return
	}
	synctest.Wait()
	state, copied := w.stateDir(), w.stateDir()+".crashed"
	w.must(os.CopyFS(copied, os.DirFS(state)))
	w.locked(w.links.end)
	w.Stop()
	w.must(os.RemoveAll(state))
	w.must(os.Rename(copied, state))
}

// Reload has the daemon, if it runs, take in the Setup as that is now.
func (w *World) Reload() {
	if w.Station != nil {
		w.must(w.Station.Reload(w.ctx))
	}
}

// Pause stops or resumes the following, if the daemon runs.
func (w *World) Pause(paused bool) {
	if w.Station != nil {
		_, err := w.Station.SetPaused(paused)
		w.must(err)
	}
}

func (w *World) stateDir() string { return filepath.Join(w.folder, "state") }

func (w *World) load() (*config.Config, error) {
	var text strings.Builder
	line := func(wanted bool, format string, args ...any) {
		if wanted {
			fmt.Fprintf(&text, format+"\n", args...)
		}
	}
	line(true, "station: {callsign: DL0SIM, latitude: %.4f, longitude: %.4f, altitude: %.0f}",
		position.Latitude, position.Longitude, position.Altitude)
	line(true, "state_dir: %q", w.stateDir())
	line(true, "destinations: [{name: server, url: 'http://%s/sids'}]", serverAddress)
	line(w.Downloads, "directory: {urls: ['http://%s/%s'], satyaml: []}", listsAddress, listFile)
	line(w.Downloads, "elements: {urls: ['http://%s/%s']}", elementsAddress, elementsFile)
	line(!w.Downloads, "directory: {files: [%s], satyaml: []}\nelements: {files: [%s]}", listFile, elementsFile)
	line(true, "sources:\n  - name: uhf\n    tcp: %s\n    band: 70cm", modemAddress)
	line(w.Rig, "    rigctld: %s", rigAddress)
	line(w.Rotator, "    rotctld: %s", rotatorAddress)
	line(w.Rig || w.Rotator || w.Command, "    follow:\n      tune: %v\n      steer: %v", w.Rig, w.Rotator)
	line(w.Command, "      command: [modem, '{frequency}']")
	line(true, "satellites:")
	for _, s := range w.Satellites {
		line(!s.Unwanted, "  - {name: %s, norad: %d, downlink: %d, mode: GMSK 9600, priority: %d,",
			s.name(), s.NORAD, s.Downlink, s.Priority)
		line(!s.Unwanted && s.Callsign != "", "     match: {callsign: [%s]}", s.Callsign)
		line(!s.Unwanted, "    }")
	}
	return config.Parse(filepath.Join(w.folder, "config.yaml"), []byte(text.String()), 0)
}

// Reboot stops the daemon, and starts it on a computer whose clock is behind until SetClock.
func (w *World) Reboot() {
	w.Stop()
	w.clock = newClock(false)
	w.Start()
}

// SetClock is the time service's first answer since the boot.
func (w *World) SetClock() { w.clock.set.Store(true) }

// A piClock is that of one boot of a computer with no battery.
type piClock struct {
	boot   string
	booted time.Time
	set    atomic.Bool
}

func newClock(set bool) *piClock {
	c := &piClock{boot: fmt.Sprint(time.Now().UnixNano()), booted: time.Now().Add(-time.Minute)}
	c.set.Store(set)
	return c
}

func (c *piClock) Synchronised() bool { return c.set.Load() }

func (c *piClock) Now() clock.Stamp {
	stamp := clock.Stamp{Boot: c.boot, Uptime: time.Since(c.booted), Wall: time.Now()}
	if !c.set.Load() {
		stamp.Wall = stamp.Wall.Add(-3 * time.Hour)
	}
	return stamp
}
