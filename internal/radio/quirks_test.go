package radio_test

import (
	"bufio"
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/sidsd/sidsd/internal/radio/linklog"
	"github.com/sidsd/sidsd/internal/radio/rig"
	"github.com/sidsd/sidsd/internal/radio/rotator"
	"github.com/sidsd/sidsd/internal/support/network"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/hamlib"
)

var mixes = flag.Uint64("mixes", 150, "how many seeded mixes of quirks to run")

const (
	storyLength = 10 * time.Minute
	inOrder     = "" // what a device says if it has nothing to complain of
	onlyOther   = "-"
)

// A bench is a stand-in with the link that owns it.
type bench struct {
	*standIn
	wanted  func() [2]float64
	paused  atomic.Bool
	far     atomic.Bool  // The rotator is wanted at the far end.
	fault   func() error // what the status shows as rig_failing or rotator_failing
	known   func() bool  // whether the rig would confirm a channel
	release func()       // as a reload does
	stop    func()
	logs    *observer.ObservedLogs
}

// newBench follows a signal that drifts for five minutes. The antenna has a long way to go, and then is wanted past a stop.
func newBench(t *testing.T, isRig bool, quirks ...quirk) *bench {
	b := &bench{standIn: newStandIn(t, isRig, quirks...)}
	core, logs := observer.New(zap.WarnLevel)
	log, ctx := linklog.New(zap.New(core), "uhf", "hamlib", "127.0.0.1:1"), network.Simulated(t.Context(), b)
	drift := func() float64 { return min(time.Since(b.began).Seconds(), 300) }
	if b.logs = logs; isRig {
		r := rig.New("127.0.0.1:1")
		b.wanted = func() [2]float64 { return [2]float64{437.01e6 - 50*math.Round(drift())} }
		mode := "FM"
		if b.has(terse, unasked) {
			mode = ""
		}
		b.fault, b.known = func() error { return r.State().Err }, func() bool { return r.State().Near(time.Now()) != 0 }
		b.stop = wait.Background(ctx, func(ctx context.Context) {
			r.Run(ctx, func() (hamlib.Tuning, bool) {
				return hamlib.Tuning{Frequency: track.Hertz(b.wanted()[0]), Mode: mode}, !b.paused.Load()
			}, log)
		})
	} else {
		r := rotator.New("127.0.0.1:1")
		b.wanted = func() [2]float64 {
			if b.far.Load() {
				return [2]float64{b.limits[0], 30}
			}
			return [2]float64{60 + 5*math.Round(drift()/10), 30}
		}
		r.Steer(&rotator.Mechanics{
			Min:   rotator.Position{Azimuth: track.Degrees(b.limits[0])},
			Max:   rotator.Position{Azimuth: track.Degrees(b.limits[1]), Elevation: 90},
			Speed: rotator.Position{Azimuth: turnSpeed, Elevation: turnSpeed},
		}, func() (rotator.Position, bool) {
			to := b.wanted()
			return rotator.Position{Azimuth: track.Degrees(to[0]), Elevation: track.Degrees(to[1])}, !b.paused.Load()
		})
		b.release = r.Release
		b.fault = func() error { return r.State().Err }
		b.stop = wait.Background(ctx, func(ctx context.Context) { r.Run(ctx, log) })
	}
	t.Cleanup(b.stop)
	return b
}

// inPlace wants a rotator on the right turn too, unless that cannot be known.
func (b *bench) inPlace() (there bool) {
	want := b.wanted()
	b.locked(func() {
		if b.isRig {
			there = math.Abs(b.at[0]-want[0]) <= 5000
			return
		}
		off := b.at[0] - min(want[0], b.limits[1])
		if b.has(shortest) && b.has(writeOnly, mute, unasked, bearing) {
			off = math.Remainder(off, 360)
		}
		there = math.Abs(off) <= 12 && math.Abs(b.at[1]-want[1]) <= 12
	})
	return there
}

// live runs the story, and returns the longest time for which the device was elsewhere with nothing said.
func (b *bench) live() (longestLie time.Duration) {
	var lie time.Duration
	time.Sleep(100 * time.Millisecond) // off the beat
	for second := 1; second <= int(storyLength.Seconds()); second++ {
		time.Sleep(time.Second)
		if b.has(drops) && second%37 == 0 && second < 300 {
			b.cut(false)
		}
		if b.has(knocked) && second == 320 { // when what is wanted no longer changes
			b.locked(func() {
				b.at[0] -= map[bool]float64{true: 20e3, false: 40}[b.isRig]
				b.to = b.at
			})
		}
		if lie += time.Second; b.inPlace() || b.fault() != nil {
			lie = 0
		}
		longestLie = max(longestLie, lie)
	}
	b.locked(func() {
		mostOpen := 5 // as in a greeting
		if b.has(hangs, drops, swallows) {
			mostOpen = 20
		}
		if b.mostOpen > mostOpen || len(b.conns) > 3 || b.dials > 30 && !b.has(swapped) {
			b.t.Errorf("up to %d questions were open; %d connections were made, and %d are left", b.mostOpen, b.dials, len(b.conns))
		}
	})
	return longestLie
}

func TestRigAndRotatorAgainstEachQuirk(t *testing.T) {
	for _, c := range []struct {
		quirks       []quirk
		rig, rotator string // what is said at the end
		arrives      bool   // though something is said
	}{
		{quirks: nil},
		{quirks: []quirk{plain}},
		{quirks: []quirk{splits, oneClient}},
		{quirks: []quirk{terse}},
		{quirks: []quirk{unasked}},
		{quirks: []quirk{needsVFO}, rotator: onlyOther},
		{quirks: []quirk{slow}},
		{quirks: []quirk{verySlow}},
		{quirks: []quirk{slow, plain}},
		{quirks: []quirk{slow, terse}},
		{quirks: []quirk{swapped}, rig: "Hamlib's port", rotator: "swapped"},
		{quirks: []quirk{writeOnly}},
		{quirks: []quirk{writeOnly, startsUp, knocked}},
		{quirks: []quirk{mute}, rig: "switched on", rotator: "never answers", arrives: true},
		{quirks: []quirk{readsZero}, rotator: onlyOther},
		{quirks: []quirk{bearing}, rig: onlyOther},
		{quirks: []quirk{flickers}, rig: onlyOther},
		{quirks: []quirk{deaf}, rig: "remote control", rotator: "jammed"},
		{quirks: []quirk{deaf, flickers}, rig: onlyOther, rotator: "calibration"},
		{quirks: []quirk{noTilt}, rig: onlyOther, rotator: "no elevation"},
		{quirks: []quirk{startsUp}},
		{quirks: []quirk{coarse}},
		{quirks: []quirk{shortest}, rig: onlyOther},
		{quirks: []quirk{shortest, slow}, rig: onlyOther},
		{quirks: []quirk{inTurn}, rig: onlyOther},
		{quirks: []quirk{southZero}, rig: onlyOther},
		{quirks: []quirk{off}, rig: "switched off", rotator: "switched on"},
		{quirks: []quirk{late}},
		{quirks: []quirk{offAWhile}},
		{quirks: []quirk{drops}},
		{quirks: []quirk{hangs}},
		{quirks: []quirk{swallows}},
		{quirks: []quirk{knocked}},
		{quirks: []quirk{transmits}, rotator: onlyOther},
	} {
		for device, says := range map[string]string{"rig": c.rig, "rotator": c.rotator} {
			if says == onlyOther {
				continue
			}
			t.Run(fmt.Sprint(device, c.quirks), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					b := newBench(t, device == "rig", c.quirks...)
					if lie := b.live(); lie > 130*time.Second || b.isRig && lie > 45*time.Second {
						t.Errorf("for %v it was elsewhere, and nothing was said", lie)
					}
					fault := b.fault()
					if (fault == nil) != (says == inOrder) || !strings.Contains(fmt.Sprint(fault), says) {
						t.Errorf("it says %v, want %q", fault, says)
					}
					if b.inPlace() != (says == inOrder || c.arrives) {
						t.Errorf("it is at %v, and wanted at %v", b.at, b.wanted())
					}
					if blamed := b.logs.FilterMessageSnippet("says yes").Len(); blamed > 0 && says == inOrder && !b.has(startsUp, knocked) {
						t.Errorf("it was blamed: %v", b.logs.All())
					}
					if b.isRig && says == inOrder {
						b.expectConfirmed()
					}
				})
			})
		}
	}
}

// expectConfirmed wants a rig that is in order to vouch for each frame, however slow it is.
func (b *bench) expectConfirmed() {
	for range 100 {
		if time.Sleep(time.Second); !b.known() {
			b.t.Fatal("its frequency is not known")
		}
	}
	b.locked(func() {
		if b.mode != "FM" && !b.has(terse, unasked, writeOnly) {
			b.t.Errorf("its mode is %q", b.mode)
		}
	})
}

// Within a kind, quirks exclude each other.
var kinds = [][]quirk{
	{plain, splits, terse, unasked, needsVFO}, {oneClient}, {slow, slow, verySlow}, {writeOnly, mute, readsZero, flickers},
	{deaf, noTilt, off}, {startsUp}, {coarse}, {shortest, southZero, bearing}, {noStop},
	{late}, {offAWhile}, {drops}, {hangs}, {swallows}, {knocked}, {transmits},
}

func TestMixedQuirksEndInPlaceOrSayWhy(t *testing.T) {
	for seed := range *mixes {
		random := rand.New(rand.NewPCG(seed, 24))
		var quirks []quirk
		for _, kind := range kinds {
			if random.IntN(4) == 0 {
				quirks = append(quirks, kind[random.IntN(len(kind))])
			}
		}
		// Nothing can show that a device which cannot be read does not obey.
		if slices.Contains(quirks, writeOnly) || slices.Contains(quirks, unasked) {
			quirks = slices.DeleteFunc(quirks, func(q quirk) bool { return q == deaf || q == noTilt || q == off })
		}
		t.Run(fmt.Sprint(seed, quirks), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				b := newBench(t, seed%2 == 0, quirks...)
				b.live()
				there, fault := b.inPlace(), b.fault()
				if !there && (fault == nil || !strings.Contains(fault.Error(), "; ")) {
					t.Errorf("it is at %v and wanted at %v, and says %v", b.at, b.wanted(), fault)
				}
				// At 12 s an answer, what was asked during a hang may take the rest of the story to answer.
				behind := b.has(verySlow) && b.has(hangs) && b.has(drops)
				if sound := !b.has(deaf, noTilt, off, mute) && !behind; sound && (!there || fault != nil) {
					t.Errorf("it could be driven, but is at %v and not %v, or says %v", b.at, b.wanted(), fault)
				}
			})
		})
	}
}

func TestARotatorIsStoppedOnEveryWayOut(t *testing.T) {
	for way, leave := range map[string]func(*bench){
		"a pause":    func(b *bench) { b.paused.Store(true) },
		"a reload":   func(b *bench) { b.release() },
		"a shutdown": func(b *bench) { b.stop() },
		"a pause while the link is down": func(b *bench) {
			b.cut(true)
			b.paused.Store(true)
			time.Sleep(3 * time.Second)
			b.cut(false)
		},
		"a shutdown as the link returns": func(b *bench) {
			b.cut(false)
			time.Sleep(time.Second)
			b.stop()
		},
	} {
		for _, q := range []quirk{"", plain, terse, oneClient, slow, writeOnly, mute, noStop} {
			t.Run(fmt.Sprint(way, " ", q), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					b := newBench(t, false, q)
					time.Sleep(6 * time.Minute)
					b.far.Store(true)
					for turning := false; !turning; b.locked(func() { turning = b.at[0] < 205 }) {
						time.Sleep(300 * time.Millisecond)
					}
					var goal float64
					b.locked(func() { goal = b.to[0] })
					leave(b)
					time.Sleep(2 * time.Minute)
					b.locked(func() {
						if b.at[0] < goal+10 {
							t.Errorf("it ran on to %v", b.at)
						}
					})
				})
			})
		}
	}
}

func TestARotatorThatCannotBeStoppedIsLogged(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t, false)
		time.Sleep(time.Second)
		b.cut(true)
		if b.stop(); b.logs.FilterMessageSnippet("may still be turning").Len() != 1 {
			t.Errorf("the log has %v", b.logs.All())
		}
	})
}

func TestAFaultOutlastsThePassUntilTheDeviceMoves(t *testing.T) {
	for _, isRig := range []bool{true, false} {
		synctest.Test(t, func(t *testing.T) {
			b := newBench(t, isRig, deaf)
			time.Sleep(15 * time.Second)
			b.paused.Store(true)
			if time.Sleep(time.Hour); b.fault() == nil {
				t.Errorf("rig %v: all is well after a lost pass", isRig)
			}
			b.locked(func() { b.to = [2]float64{b.at[0] + 20, b.at[1] + 20} })
			if time.Sleep(10 * time.Second); b.fault() != nil {
				t.Errorf("rig %v: after a person has moved it: %v", isRig, b.fault())
			}
		})
	}
}

func TestARigThatIsNotTunedStaysFreeForATracker(t *testing.T) {
	for _, dialect := range []quirk{splits, terse} {
		synctest.Test(t, func(t *testing.T) {
			b := newBench(t, true, dialect, oneClient)
			time.Sleep(time.Minute)
			b.paused.Store(true)
			time.Sleep(time.Second)
			tracker, _ := b.DialContext(t.Context(), "", "")
			_ = tracker.SetDeadline(time.Now().Add(time.Second))
			fmt.Fprintln(tracker, "F 436000000")
			if answer, err := bufio.NewReader(tracker).ReadString('\n'); answer != "RPRT 0\n" {
				t.Errorf("%s: the tracker got %q, %v", dialect, answer, err)
			}
			time.Sleep(time.Hour)
			b.locked(func() {
				if len(b.conns) > 12 || !strings.Contains(fmt.Sprint(b.fault()), "other program") {
					t.Errorf("%s: %d connections wait, and it says %v", dialect, len(b.conns), b.fault())
				}
			})
			_ = tracker.Close()
			if time.Sleep(time.Minute); !b.known() {
				t.Errorf("%s: once the tracker has gone: %v", dialect, b.fault())
			}
		})
	}
}
