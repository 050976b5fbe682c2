// Package simulation runs the real daemon in simulated time, in a world that knows who sent each
// frame. Only the state folder and the config are real: no socket is opened and no program started.
//
//	sky ─► rig, command ─► modem ─► station.Station ─► SiDS server
//	        ▲   rotator ◄──────────────┤   ▲
//	        └──────────────────────────┘   └─ lists and elements
//
// A test is a story for [Run]. It lets time pass with time.Sleep, sets [Faults], acts on the
// daemon, and ends with [World.Audit].
package simulation

import (
	"context"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/station"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/track"
)

// Epoch is when each story starts.
var Epoch = time.Date(2026, time.August, 8, 0, 0, 0, 0, time.UTC)

var position = track.Station{Latitude: 49.7813, Longitude: 9.9738, Altitude: 310}

// A Setup is a station with one source, and its sky.
type Setup struct {
	Seed       uint64
	Satellites []Satellite
	// The source follows if it has any of these. With no rig and no command, it hears every frequency.
	Rig, Rotator, Command bool
	// Downloads has lists and elements come from servers, and not from files.
	Downloads bool
	Log       *zap.Logger // nil for none
}

// Faults are what is wrong in the world. The zero value is a healthy one.
type Faults struct {
	RigGone    bool        // rigctld is not running, and the rig stays where it is
	RigStuckOn track.Hertz // the rig is left there, though it says yes to each setting
	RigUnread  bool        // it can be set, but not read

	RotatorGone   bool
	RotatorJammed bool // it says yes to each order, and stays where it is

	ModemGone bool // its port refuses connections

	CommandFails bool          // it ends soon after each start
	SlowToStop   bool          // it takes all the time that it is given
	ModemLingers time.Duration // its modem outlives it by so long, and keeps the receiver and the port

	NoLists, NoElements bool // the file is gone, or the server is
	ServerGone          bool // the SiDS server
}

// A World is for the story's own goroutine.
type World struct {
	Setup
	// Station is the daemon, or nil while that is stopped.
	Station *station.Station

	t      *testing.T
	folder string
	ctx    context.Context // ends with the story
	tasks  sync.WaitGroup
	links  *links // the running daemon's
	stop   func()
	clock  *piClock

	mu       sync.Mutex
	faults   Faults
	dial     track.Hertz
	antenna  antenna
	modem    *modem // nil while none runs
	silent   bool   // nothing is on the air
	numbered int
	busy     track.Hertz             // the downlink that was last sent on
	heard    map[string]transmission // by its bytes: each frame that the daemon has read
	received map[string][]int        // by its bytes: the id under which the server got it, each time
}

// Run starts a daemon in a new world, and tells a story there.
func Run(t *testing.T, setup Setup, story func(*testing.T, *World)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Until(Epoch))
		ctx, cancel := context.WithCancel(t.Context())
		w := &World{
			Setup: setup, t: t, folder: t.TempDir(), ctx: ctx, dial: 430_000_000, clock: newClock(true),
			heard: map[string]transmission{}, received: map[string][]int{},
		}
		defer w.tasks.Wait()
		defer cancel()
		defer w.Stop()
		if !w.Command {
			w.modem = &modem{}
		}
		w.Change(func(*Faults) {})
		for i, satellite := range w.Satellites {
			random := rand.New(rand.NewPCG(w.Seed, uint64(i)))
			w.tasks.Go(func() { w.fly(satellite, random) })
		}
		w.tasks.Go(w.neighbour)
		w.Start()
		story(t, w)
	})
}

// Change sets or mends faults. Links to what has gone are cut.
func (w *World) Change(change func(*Faults)) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if change(&w.faults); w.faults.RigStuckOn != 0 {
		w.dial = w.faults.RigStuckOn
	}
	for address, service := range w.services() {
		if service == nil && w.links != nil {
			w.links.cut(address)
		}
	}
	if !w.Downloads {
		w.keepFile(listFile, w.list(), !w.faults.NoLists)
		w.keepFile(elementsFile, elementsOf(w.Satellites...), !w.faults.NoElements)
	}
}

func (w *World) keepFile(name, text string, there bool) {
	path := filepath.Join(w.folder, name)
	switch _, err := os.Stat(path); {
	case !there:
		w.must(os.RemoveAll(path))
	case err != nil:
		w.must(os.WriteFile(path, []byte(text), 0o600))
	}
}

func (w *World) must(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatal(err)
	}
}

func (w *World) locked(work func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	work()
}

// sleep reports whether the story still goes on.
func (w *World) sleep(d time.Duration) bool { return wait.For(w.ctx, d) == nil }
