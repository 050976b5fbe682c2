package passes

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/rotator"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/sgp4"
)

func TestWhatHindersAPass(t *testing.T) {
	p := &Pass{NORAD: 1, Details: Details{
		Downlink: carrier, Station: wuerzburg,
		Elements: []sgp4.Elements{{Epoch: epoch, MeanMotion: 1.0027, RightAscension: 326}},
	}}
	look, err := p.Look(epoch)
	if err != nil || look.Elevation < 25 {
		t.Fatal(look, err)
	}
	lost := errors.New("lost")
	pointing := func(turn, elevation track.Degrees) rotator.State {
		return rotator.State{Direction: rotator.Position{Azimuth: look.Azimuth + turn, Elevation: elevation},
			Read: time.Now()}
	}
	tunes := func(e *Equipment) { e.Settings.Follow = &config.Follow{Tune: true} }
	steers := func(e *Equipment) { e.Settings.Follow, e.Mechanics = &config.Follow{Steer: true}, newMast(360, 90) }
	starts := func(e *Equipment) {
		e.Settings.Follow, e.Settings.Intermittent, e.Radio.CommandSince = &config.Follow{Command: []string{"a"}},
			true, time.Now()
	}
	for name, c := range map[string]struct {
		change func(*Equipment)
		cause  Cause
		shown  bool
	}{
		"a pause, with nothing tuned": {change: func(e *Equipment) { e.Paused = true }},
		"a pause":                     {func(e *Equipment) { tunes(e); e.Paused = true }, CausePaused, true},
		"no plan yet":                 {func(e *Equipment) { tunes(e); e.Radio.Channels = nil }, CauseStopped, true},
		"no TNC":                      {func(e *Equipment) { e.Radio.Connected = false }, CauseModem, true},
		"a command with no modem": {func(e *Equipment) { starts(e); e.Radio.Connected = false }, CauseModem,
			false},
		"a command that fails": {func(e *Equipment) {
			starts(e)
			e.Radio.Channels[0].Unconfirmed = intake.CommandFailed
		}, CauseModem, true},
		"a lost rig that is only read": {change: func(e *Equipment) { e.Radio.Rig.Err = lost }},
		"one that is elsewhere": {func(e *Equipment) { e.Radio.Rig.Dial, e.Radio.Rig.Read = 145e6, time.Now() },
			CauseRig, true},
		"one behind a converter": {change: func(e *Equipment) {
			e.Radio.Rig.Dial, e.Radio.Rig.Read, e.Settings.RigOffset = 149e6, time.Now(), 288e6
		}},
		"a lost rig":                       {func(e *Equipment) { tunes(e); e.Radio.Rig.Err = lost }, CauseRig, true},
		"a lost rotator that is only read": {change: func(e *Equipment) { e.Rotator.Err = lost }},
		"one with no elevation":            {change: func(e *Equipment) { e.Rotator = pointing(25, 0) }},
		"one that is elsewhere too":        {func(e *Equipment) { e.Rotator = pointing(90, 0) }, CauseRotator, true},
		"a rotator that cannot be read":    {change: steers},
		"a lost rotator": {func(e *Equipment) { steers(e); e.Rotator.Err = lost }, CauseRotator,
			true},
		"one that lags": {func(e *Equipment) {
			steers(e)
			e.Rotator = pointing(50,
				look.Elevation)
		}, CauseRotator, false},
	} {
		e := &Equipment{Settings: &config.Source{}, Radio: radio.State{
			Link: radio.Link{Connected: true}, Channels: []radio.ChannelState{{Channel: radio.Channel{NORAD: 1}}},
		}}
		if c.change(e); e.hinders(p, epoch).cause != c.cause || e.hinders(p, epoch).shown != c.shown {
			t.Errorf("%s: got %+v", name, e.hinders(p, epoch))
		}
	}
}

func TestOutcomeCauseAndAdviceClaimOnlyWhatTheAccountShows(t *testing.T) {
	const whole = 10 * time.Minute
	rig := func(minutes time.Duration) map[Cause]Loss {
		return map[Cause]Loss{CauseRig: {Time: minutes * time.Minute, Why: "it is off; switch it on"}}
	}
	for want, a := range map[string]Account{
		"heard  ":                           {Listened: whole, Frames: 1},
		"heard  for 9m 0s of it the rig":    {Listened: time.Minute, Lost: rig(9), Frames: 1},
		"missed stopped sidsd was not":      {Listened: 2 * time.Minute, Lost: rig(3)},
		"missed rig the rig was not on the": {Listened: 4 * time.Minute, Lost: rig(4), SNR: 60},
		"silent  nothing came, but for 5m 0s of it the rig was not on the downlink: it is off; switch it on": {
			Listened: whole / 2, Lost: rig(5),
		},
		"undecoded  its signal reached 45 dB-Hz, which is weak":    {Listened: whole, SNR: 45},
		"undecoded  its signal reached 60 dB-Hz, and it has never": {Listened: whole, SNR: 60},
		"silent  the source gave 2 frames that could not":          {Listened: whole, Held: 2},
		"silent  the source gave 1 frame that fit no":              {Listened: whole, Unidentified: 1},
		"silent  the source has not heard any":                     {Listened: whole},
		"silent  the source heard another satellite at 23:00 UTC, and has never": {
			Listened: whole, Background: Background{AnyHeard: minute(-60)},
		},
		"silent  one pass cannot tell": {Listened: whole, Background: Background{minute(-90), minute(-90)}},
	} {
		p := passOf(0, 0)
		p.MaxElevation, p.Signal.Baud, p.Account, p.Frames = 45, 9600, a, a.Frames
		p.Outcome = p.Judge()
		past := new(FromQueue(p.stored())).Past()
		if got := string(past.Outcome) + " " + string(past.Cause) + " " + past.Advice; !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAJudgedPassKeepsItsOutcomeUntilALateFrame(t *testing.T) {
	store := &fakeStore{}
	r := store.recorder()
	id := r.Begin(passOf(0, 0), epoch)
	r.amend(id, func(p *Pass) bool { p.Outcome = Silent; return true })
	earlier := passOf(-95, 0)
	earlier.Outcome = Missed
	r.addPast(&earlier, minute(10))

	r = store.recorder()
	if again := r.Begin(passOf(0, 1), minute(10)); again != id || len(r.unjudged(minute(10))) > 0 {
		t.Errorf("new elements gave the id %d, and %+v", again, store.passes)
	}
	r.count("uhf", 99001, minute(10).Add(30*time.Second))
	if open := r.unjudged(minute(11)); len(open) != 1 || open[0].Judge() != Heard {
		t.Errorf("after a late frame: %+v", open)
	}
}

func TestTheScheduleGoesByRegardOnlyAmongEqualsAndSaysWhy(t *testing.T) {
	twins := targetsIn(t, []byte(ommHeader+ommRow(1, 15, 98, 100, 0)+ommRow(2, 15, 98, 100, 0)))
	for name, c := range map[string]struct {
		silent   Regard
		priority int
		learns   bool
		longest  int // the satellite with the longest slot
		why      string
	}{
		"learnt":     {Regard{Weight: 0.02}, 0, true, 2, "likelier to be heard; often"},
		"not learnt": {Regard{Weight: 0.02}, 0, false, 1, "most useful time"},
		"priority":   {Regard{Weight: 0.02}, 3, true, 1, "priority 3"},
		"trial":      {Regard{Weight: 0.02, Due: true}, 0, true, 2, "due for a try"},
	} {
		for _, sdr := range []*config.SDR{nil, {Rate: 2_400_000, Channels: 1}} {
			g := newGroup(nil)
			g.Sources[0].Learns, g.Sources[0].SDR, twins[0].Priority = c.learns, sdr, c.priority
			g.Regards = func(_ string, norad int, _ time.Time) Regard {
				return map[int]Regard{1: c.silent, 2: {Weight: 1, Why: "often"}}[norad]
			}
			schedule := g.Schedule(t.Context(), twins, epoch, epoch.Add(24*time.Hour))
			given, whys := map[int]time.Duration{}, ""
			for _, slot := range schedule.of("uhf") {
				given[slot.NORAD], whys = given[slot.NORAD]+slot.End.Sub(slot.Start), whys+slot.Why+"\n"
			}
			other := given[3-c.longest]
			if !strings.Contains(whys, c.why) || other > given[c.longest]/5 ||
				c.silent.Due != (other >= trialLength-tick) {
				t.Errorf("%s, SDR %v: %v, because %s", name, sdr != nil, given, whys)
			}
		}
	}
}
