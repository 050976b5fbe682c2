package status

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/platform"
)

const (
	// longOutage is when a server's absence stops being ordinary.
	longOutage = time.Hour
	// modemStart is longer than a modem takes to open its port, even gr-satellites on a Pi.
	modemStart = time.Minute
)

// LockedOut says why a destination gets nothing, and what to do.
const LockedOut = `another sidsd process is delivering to it and makes no progress, so this one cannot; ` +
	`look for a "sidsd replay" that was stopped, as by Ctrl-Z ("ps -C sidsd -o pid,stat,args"), and resume or end it`

// UnsynchronisedClock says why nothing is sent, and what to do.
const UnsynchronisedClock = `the system clock is not synchronised, so frames are held and none is sent; ` +
	`they go, with corrected times, once it is. Check the network and "timedatectl", ` +
	`or set "clock: trust" if you keep the time some other way`

var elementAdvice = map[string]string{
	"missing": "no elements, so no Doppler and no passes; " +
		"add a source of them under elements, or set elements_id if they carry another id",
	"expired": "its elements are over 30 days old and are not used; " +
		"check elements.urls and the network, or renew the file",
	"decayed": "by its elements it has re-entered; renew them, or take it out of the config",
}

func (r *Report) findProblems() []Problem {
	p := problems{}
	r.daemonProblems(&p)
	for i := range r.Sources {
		r.sourceProblems(&p, &r.Sources[i])
		r.followingProblems(&p, &r.Sources[i])
	}
	r.sdrProblems(&p)
	r.keyProblems(&p)
	if r.KISSServer != nil && r.KISSServer.Error != "" {
		p.add("kiss_server_down", "", "kiss_server: "+r.KISSServer.Error, "choose another kiss_server.listen")
	}
	for i := range r.Destinations {
		r.destinationProblems(&p, &r.Destinations[i])
	}
	for i := range r.Satellites {
		r.satelliteProblems(&p, &r.Satellites[i])
	}
	if r.Directory != nil {
		p = append(p, r.Directory.problems...)
	}
	r.alertProblems(&p)
	r.heldProblems(&p)
	return append(p, r.Stranded()...)
}

func (r *Report) daemonProblems(p *problems) {
	switch {
	case r.Running || len(r.Sources) == 0:
	case r.Storage.Error == "":
		p.add("not_running", "", "the daemon is not running",
			"start it with "+platform.OnLinux(`"sudo systemctl start sidsd" or `)+`"sidsd run"`)
	default:
		p.add("not_running", "", "the daemon is not running, or cannot answer through this state folder",
			"its log tells which")
	}
	if r.Stalled != "" {
		p.add("stalled", "", r.Stalled, "restart sidsd, and look at the disk with dmesg")
	}
	if r.ReloadError != "" {
		p.add("reload_failed", "", "the last reload failed, and the old config is in use: "+r.ReloadError,
			"mend the config, and reload")
	}
	if r.Storage.Error != "" {
		p.add("storage_failing", "", "storage: "+r.Storage.Error, "look at the disk with df and dmesg")
	}
	if r.Storage.Lost > 0 {
		p.add("frames_lost", "", "storage: "+frames(r.Storage.Lost)+" lost undelivered while the disk was failing",
			"restart sidsd to clear this notice")
	}
	if !r.Clock.Trusted && len(r.Sources) > 0 {
		p.add("clock_unsynchronised", "", "clock: "+UnsynchronisedClock, "")
	}
}

func frames(n int) string { return display.Count(n, "frame") }

func (r *Report) sourceProblems(p *problems, s *Source) {
	source := "source " + s.Name + ": "
	if r.Running && !s.Connected && !s.Intermittent && s.LastError != "" {
		p.add("source_down", s.Name, source+s.LastError, "check the modem and its cable").Since = s.Since
	}
	for _, t := range s.troubles {
		*p = append(*p, Problem{t.Code, s.Name, source + t.Text, t.Action, display.Time{Time: t.Since}})
	}
}

// followingProblems are failures that cost passes. A Hamlib that is only read costs none.
func (r *Report) followingProblems(p *problems, s *Source) {
	f := s.Follow
	if f == nil || s.following == nil || f.State == passes.Paused {
		return
	}
	add := func(code, what, failure, action string) {
		if failure != "" {
			p.add(code, s.Name, fmt.Sprintf("source %s: %s: %s", s.Name, what, failure), action)
		}
	}
	// A receiver that the pass's command starts is absent between passes.
	if s.following.Tune && (f.State == passes.Following || len(s.following.Command) == 0) {
		add("rig_failing", "the rig cannot be tuned", s.RigError, "check that rigctld runs, and the rig is on")
	}
	if s.following.Steer {
		add("rotator_failing", "the antenna cannot be steered", s.RotatorError,
			"check that rotctld runs, and the rotator is on")
	}
	add("command_failed", "its command failed", f.CommandError, "try follow.command by hand")
	started := !f.CommandSince.IsZero() && r.Time.Sub(f.CommandSince.Time) > modemStart
	if started && f.CommandError == "" && s.Intermittent && !s.Connected {
		add("modem_unreachable", "its command runs, but the modem cannot be reached", s.LastError,
			"compare the source's address with the modem's port")
	}
}

func (r *Report) destinationProblems(p *problems, d *Destination) {
	add := func(code, text, action string) *Problem {
		return p.add(code, d.Name, "destination "+d.Name+": "+text, action)
	}
	longGone := d.State == forward.StateUnavailable && r.Time.Sub(d.Since.Time) > longOutage
	if d.Reports != nil {
		if longGone && d.Reports.Waiting > 0 {
			add("destination_unavailable", fmt.Sprintf("no report could be sent since %v: %s", d.Since, d.LastError),
				"check the network and the address").Since = d.Since
		}
		return
	}
	if d.State == forward.StateMisconfigured {
		problem := add("destination_misconfigured", d.LastError, "check its url and its token")
		problem.Since, problem.Action = d.Since, cmp.Or(r.keyAdvice(d), problem.Action)
	}
	if longGone && d.Waiting > 0 {
		add("destination_unavailable", fmt.Sprintf("unavailable since %v: %s", d.Since, d.LastError),
			"check the network and the url").Since = d.Since
	}
	if answering := d.State == forward.StateDelivering || d.State == forward.StateRejecting; answering && d.Failing > 0 {
		add("frames_failing", "it takes other frames, but keeps failing on "+frames(d.Failing),
			`"sidsd queue list --state waiting" shows why. Tell its operator, or drop each with "sidsd queue drop ID"`)
	}
	if d.LockedOut && d.Waiting > 0 {
		add("destination_locked", LockedOut, "")
	}
	if !r.Running && len(r.Sources) == 0 && d.State == Stopped && d.Waiting > 0 {
		add("replay_unfinished", frames(d.Waiting)+" waiting, and no daemon sends them",
			`repeat the "sidsd replay", unless it is still running`)
	}
	if d.Rejected > 0 && d.State != Removed {
		add("frames_rejected", frames(d.Rejected)+" rejected",
			`"sidsd queue list --state rejected" shows why, and "sidsd queue retry" sends them again`)
	}
}

func (r *Report) satelliteProblems(p *problems, s *Satellite) {
	satellite := "satellite " + s.Name + ": "
	certain := r.Clock.Trusted || s.Elements == "missing" // The rest depend on the date.
	if s.needsElements && certain && elementAdvice[s.Elements] != "" {
		p.add("elements_"+s.Elements, s.Name, satellite+elementAdvice[s.Elements], "")
	}
	if s.Warning != "" {
		p.add("heard_below_horizon", s.Name, s.Warning, "check the station's position, the elements and the clock")
	}
	if s.unmatchable {
		p.add("satellite_unmatchable", s.Name,
			satellite+`with "horizon: ignore" and no match, no frame can be found to be its`, "give it a match")
	}
}

func (r *Report) heldProblems(p *problems) {
	if n := r.HeldForGoodClock(); n > 0 {
		p.add("held_for_clock", "", frames(n)+" still held for the clock, which is now good",
			"a running daemon releases them within seconds, so if this stays, look at its log")
	}
	for _, held := range []struct {
		reason queue.Hold
		text   string
	}{
		{queue.HoldImplausible, "held as implausible, because the evidence is against the satellite that fits"},
		{queue.HoldAmbiguous, "could be from more than one satellite"},
		{queue.HoldDirectory, "held until the lists are all there, and the config fits them"},
	} {
		if n := r.Held[held.reason]; n > 0 {
			p.add("held_"+string(held.reason), "", frames(n)+" "+held.text, fmt.Sprintf(
				`see "sidsd queue list --held %s", then mend the config, reload sidsd and run `+
					`"sidsd queue assign --held %[1]s", or else "sidsd queue drop --held %[1]s"`, held.reason))
		}
	}
}

// HeldForGoodClock counts the frames that wait for a clock that has since been set.
func (r *Report) HeldForGoodClock() int {
	if !r.Clock.Trusted {
		return 0
	}
	return r.Clock.HeldByBoot[r.Clock.Boot]
}

// Stranded lists the frames that will never go unless a person acts.
func (r *Report) Stranded() []Problem {
	var p problems
	for _, d := range r.Destinations {
		// A SiDS server's name may have been given to PSK Reporter, which takes no frames.
		if d.State == Removed || d.Reports != nil && d.Waiting+d.Rejected > 0 {
			p.add("destination_removed", d.Name,
				fmt.Sprintf("destination %s is not in the config%s, but is still owed %s",
					d.Name, choose(d.Reports != nil, " as a SiDS server", ""), frames(d.Waiting+d.Rejected)),
				fmt.Sprintf(`put it back, or run "sidsd queue retry --destination %s --to NEW_NAME" `+
					`or "sidsd queue drop --destination %[1]s"`, escape.ShellWord(d.Name)))
		}
	}
	for _, boot := range slices.Sorted(maps.Keys(r.Clock.HeldByBoot)) {
		held := frames(r.Clock.HeldByBoot[boot])
		switch boot {
		case r.Clock.Boot:
		case "":
			p.add("held_for_time", "", held+" came with a time that cannot be right, as from the future or from before 2000",
				`set the clock that gave it, see "sidsd queue list --held clock", `+
					`and release them with "sidsd queue assign --arrival-time" or "--offset DURATION"`)
		default:
			p.add("held_from_boot", boot, held+" heard in an earlier boot whose clock was never synchronised",
				fmt.Sprintf(`see "sidsd queue list --boot %.8s", then release them with `+
					`"sidsd queue assign --boot %.8[1]s --offset 0", or with the offset that corrects their times`, boot))
		}
	}
	return p
}
