package status

import (
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/passes/experience"
	"github.com/sidsd/sidsd/internal/support/display"
)

func troubled() *Report {
	now := time.Now()
	earlier, following := display.Time{Time: now.Add(-2 * time.Hour)}, &config.Follow{Tune: true, Steer: true}
	r := &Report{
		Time: display.Time{Time: now}, Running: true, Stalled: "the queue is stuck", ReloadError: "a typo",
		Storage: Storage{Error: "disk full; make room", Lost: 2}, Clock: Clock{Trusted: true, Boot: "this"},
		KISSServer: &KISSServer{Error: "taken"}, Held: map[queue.Hold]int{},
		Sources: []Source{
			{Name: "down", LastError: "refused"},
			{Name: "deaf", Connected: true, troubles: []experience.Trouble{{Code: "source_silent", Text: "a", Action: "b"}}},
			{Name: "uhf", RigError: "mute", RotatorError: "mute", following: following, Follow: &Follow{CommandError: "exit 1"}},
			{Name: "vhf", Intermittent: true, LastError: "refused", following: following, Follow: &Follow{CommandSince: earlier}},
		},
		Destinations: []Destination{
			{Name: "a", State: forward.StateMisconfigured, LastError: "401", Rejected: 1},
			{Name: "b", State: forward.StateUnavailable, LastError: "503", Waiting: 1, Since: earlier},
			{Name: "c", State: forward.StateDelivering, Waiting: 1, Failing: 1, LockedOut: true},
			{Name: "d", State: Removed, Waiting: 1},
		},
		Satellites: []Satellite{
			{Name: "A", Elements: "missing", needsElements: true}, {Name: "B", Elements: "expired", needsElements: true},
			{Name: "C", Elements: "decayed", needsElements: true}, {Name: "D", unmatchable: true},
		},
	}
	r.Sources[2].Follow.State = passes.Following
	r.Finish(queue.Summary{
		Held:      map[queue.Hold]int{queue.HoldAmbiguous: 1, queue.HoldImplausible: 1, queue.HoldDirectory: 1},
		ClockHeld: map[string]int{"this": 1, "earlier": 1, "": 1}, Warnings: map[string]string{"D": "it was down"},
	}, nil)
	return r
}

func TestEveryProblemHasACodeATextAndAnAction(t *testing.T) {
	stopped, replayed := &Report{Sources: []Source{{}}}, &Report{Destinations: []Destination{{State: Stopped, Waiting: 1}}}
	stopped.Finish(queue.Summary{}, nil)
	replayed.Finish(queue.Summary{}, nil)
	var codes []string
	for _, r := range []*Report{troubled(), stopped, replayed} {
		if len(r.Problems) != len(r.ProblemDetails) {
			t.Fatalf("%q, but %v", r.Problems, r.ProblemDetails)
		}
		for i, p := range r.ProblemDetails {
			if codes = append(codes, p.Code); p.Text == "" || p.Action == "" || r.Problems[i] != p.Text+"; "+p.Action {
				t.Errorf("%q is %#v", r.Problems[i], p)
			}
		}
	}
	want := strings.Fields(`stalled reload_failed storage_failing frames_lost source_down source_silent rig_failing
		rotator_failing command_failed modem_unreachable kiss_server_down destination_misconfigured frames_rejected
		destination_unavailable frames_failing destination_locked elements_missing elements_expired elements_decayed
		heard_below_horizon satellite_unmatchable held_for_clock held_implausible held_ambiguous held_directory
		destination_removed held_for_time held_from_boot not_running clock_unsynchronised replay_unfinished`)
	if !slices.Equal(codes, want) {
		t.Errorf("the codes are\n%v, want\n%v", codes, want)
	}
}

func TestSinceStaysPutWhileAProblemLasts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var onsets Onsets
		expect := func(since time.Time, slowness time.Duration) {
			t.Helper()
			r := troubled()
			time.Sleep(slowness)
			onsets.Date(r)
			for _, p := range r.ProblemDetails {
				want := since
				if p.Code == "destination_unavailable" { // Its worker knows better.
					want = r.Destination("b").Since.Time
				}
				if !p.Since.Equal(want) {
					t.Errorf("%s is since %v, want %v", p.Code, p.Since, want)
				}
			}
			time.Sleep(time.Hour)
		}
		start := time.Now()
		expect(start, 0)
		expect(start, 30*time.Millisecond)
		onsets.Date(&Report{})
		expect(time.Now(), 0)
	})
}
