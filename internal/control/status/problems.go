package status

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/platform"
)

const (
	// longOutage is when a server's absence stops being ordinary.
	longOutage = time.Hour
	// manyPasses is two days of one low satellite's good passes.
	manyPasses = 8
)

// LockedOut says why a destination gets nothing, and what to do.
const LockedOut = `another sidsd process is delivering to it and makes no progress, so this one cannot; ` +
	`look for a "sidsd replay" that was stopped, as by Ctrl-Z ("ps -C sidsd -o pid,stat,args"), and resume or end it`

// UnsynchronisedClock says why nothing is sent, and what to do.
const UnsynchronisedClock = `the system clock is not synchronised, so frames are held and none is sent; ` +
	`they go, with corrected times, once it is. Check the network and "timedatectl", or set "clock: trust" if you keep the time some other way`

var elementAdvice = map[string]string{
	"missing": "no elements, so no Doppler and no passes; add a source of them under elements, or set elements_id if they carry another id",
	"expired": "its elements are over 30 days old and are not used; check elements.urls and the network, or renew the file",
	"decayed": "by its elements it has re-entered; renew them, or take it out of the config",
}

func (r *Report) problems() []string {
	problems := []string{}
	add := func(is bool, format string, args ...any) {
		if is {
			problems = append(problems, fmt.Sprintf(format, args...))
		}
	}
	silent := !r.Running && len(r.Sources) > 0
	add(silent && r.Storage.Error == "", `the daemon is not running; start it with %s"sidsd run"`,
		platform.OnLinux(`"sudo systemctl start sidsd" or `))
	add(silent && r.Storage.Error != "", "the daemon is not running, or cannot answer through this state folder; its log tells which")
	add(r.Stalled != "", "%s; restart sidsd, and look at the disk with dmesg", r.Stalled)
	add(r.ReloadError != "", "the last reload failed, and the old config is in use: %s", r.ReloadError)
	add(r.Storage.Error != "", "storage: %s", r.Storage.Error)
	add(r.Storage.Lost > 0, "storage: %s lost undelivered while the disk was failing; restart sidsd to clear this notice", display.Count(r.Storage.Lost, "frame"))
	add(!r.Clock.Trusted && len(r.Sources) > 0, "clock: %s", UnsynchronisedClock)
	for _, source := range r.Sources {
		add(r.Running && !source.Connected && !source.Intermittent && source.LastError != "", "source %s: %s", source.Name, source.LastError)
		add(source.Connected && source.SilentPasses >= manyPasses, `source %s: connected, but it heard nothing in the last %d passes above 10°; `+
			`check the antenna, the frequency, the audio level, that the TNC is in KISS mode, and that Direwolf has under three other clients`, source.Name, source.SilentPasses)
	}
	problems = append(problems, r.followingProblems()...)
	for _, d := range r.Destinations {
		if d.Reports != nil {
			add(d.State == forward.StateUnavailable && d.Reports.Waiting > 0 && r.Time.Sub(d.Since.Time) > longOutage,
				"destination %s: no report could be sent since %v: %s", d.Name, d.Since, d.LastError)
			continue
		}
		add(d.State == forward.StateMisconfigured, "destination %s: %s", d.Name, d.LastError)
		add(d.State == forward.StateUnavailable && d.Waiting > 0 && r.Time.Sub(d.Since.Time) > longOutage,
			"destination %s: unavailable since %v: %s; check the network and the url", d.Name, d.Since, d.LastError)
		answering := d.State == forward.StateDelivering || d.State == forward.StateRejecting
		add(answering && d.Failing > 0, `destination %s: it takes other frames, but keeps failing on %s; "sidsd queue list --state waiting" shows why. Tell its operator, or use "sidsd queue drop"`,
			d.Name, display.Count(d.Failing, "frame"))
		add(d.LockedOut && d.Waiting > 0, "destination %s: %s", d.Name, LockedOut)
		add(!r.Running && len(r.Sources) == 0 && d.State == Stopped && d.Waiting > 0, `destination %s: %s waiting, and no daemon sends them; repeat the "sidsd replay", unless it is still running`,
			d.Name, display.Count(d.Waiting, "frame"))
		add(d.Rejected > 0 && d.State != Removed, `destination %s: %s rejected; "sidsd queue list --state rejected" shows why, and "sidsd queue retry" sends them again`,
			d.Name, display.Count(d.Rejected, "frame"))
	}
	for _, s := range r.Satellites {
		certain := r.Clock.Trusted || s.Elements == "missing" // The rest depend on the date.
		add(s.needsElements && certain && elementAdvice[s.Elements] != "", "satellite %s: %s", s.Name, elementAdvice[s.Elements])
		add(s.Warning != "", "%s", s.Warning)
		add(s.unmatchable, `satellite %s: with "horizon: ignore" and no match, no frame can be found to be its; give it a match`, s.Name)
	}
	if r.Directory != nil {
		problems = append(problems, r.Directory.problems...)
	}
	add(r.HeldForGoodClock() > 0, `%s still held for the clock, which is now good; a running daemon releases them within seconds, so if this stays, look at its log`,
		display.Count(r.HeldForGoodClock(), "frame"))
	implausible := r.Held[queue.HoldImplausible]
	add(implausible > 0, `%s held as implausible, because the evidence is against the satellite that fits; see "sidsd queue list --held implausible", then "sidsd queue assign" or "sidsd queue drop"`,
		display.Count(implausible, "frame"))
	ambiguous := r.Held[queue.HoldAmbiguous]
	add(ambiguous > 0, `%s could be from more than one satellite; see "sidsd queue list --held ambiguous", then "sidsd queue assign" or "sidsd queue drop"`, display.Count(ambiguous, "frame"))
	return append(problems, r.Stranded()...)
}

// HeldForGoodClock counts the frames that wait for a clock that has since been set.
func (r *Report) HeldForGoodClock() int {
	if !r.Clock.Trusted {
		return 0
	}
	return r.Clock.HeldByBoot[r.Clock.Boot]
}

// Stranded lists the frames that will never go unless a person acts.
func (r *Report) Stranded() (problems []string) {
	for _, d := range r.Destinations {
		// A SiDS server's name may have been given to PSK Reporter, which takes no frames.
		if d.State == Removed || d.Reports != nil && d.Waiting+d.Rejected > 0 {
			problems = append(problems, fmt.Sprintf(
				`destination %s is not in the config%s, but is still owed %s; put it back, or run "sidsd queue retry --destination %s --to NEW_NAME" or "sidsd queue drop --destination %[4]s"`,
				d.Name, choose(d.Reports != nil, " as a SiDS server", ""), display.Count(d.Waiting+d.Rejected, "frame"), escape.ShellWord(d.Name)))
		}
	}
	for _, boot := range slices.Sorted(maps.Keys(r.Clock.HeldByBoot)) {
		frames := display.Count(r.Clock.HeldByBoot[boot], "frame")
		switch boot {
		case r.Clock.Boot:
		case "":
			problems = append(problems, fmt.Sprintf(
				`%s came with a time that cannot be right, as from the future or from before 2000; set the clock that gave it, see "sidsd queue list --held clock", and release them with "sidsd queue assign --arrival-time" or "--offset DURATION"`, frames))
		default:
			problems = append(problems, fmt.Sprintf(
				`%s heard in an earlier boot whose clock was never synchronised; see "sidsd queue list --boot %.8s", then release them with "sidsd queue assign --boot %.8[2]s --offset 0", or with the offset that corrects their times`, frames, boot))
		}
	}
	return problems
}
