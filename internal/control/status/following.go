package status

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/station/follow"
	"github.com/sidsd/sidsd/internal/support/display"
)

// PausedFollowing says what a pause means, and how to end it.
const PausedFollowing = `paused, so nothing is tuned, steered or started, until "sidsd follow resume"`

// modemStart is longer than a modem takes to open its port, even gr-satellites on a Pi.
const modemStart = time.Minute

// A KISSServer gives the frames to other programs.
type KISSServer struct {
	Address string `json:"address"`
	Clients int    `json:"clients"`
	Dropped int64  `json:"dropped"` // clients that did not read, since the daemon's start
	Error   string `json:"error,omitzero"`
}

func (k *KISSServer) describe() string {
	if k.Error != "" {
		return "not listening"
	}
	dropped := choose(k.Dropped > 0, fmt.Sprintf("; %d dropped for not reading", k.Dropped), "")
	return display.Count(k.Clients, "client") + " on " + k.Address + dropped
}

// followingProblems are failures that cost passes. A Hamlib that is only read costs none.
func (r *Report) followingProblems() (problems []string) {
	for _, s := range r.Sources {
		f := s.Follow
		if f == nil || s.following == nil || f.State == follow.Paused {
			continue
		}
		add := func(is bool, what, failure string) {
			if is && failure != "" {
				problems = append(problems, fmt.Sprintf("source %s: %s: %s", s.Name, what, failure))
			}
		}
		// A receiver that the pass's command starts is absent between passes.
		add(s.following.Tune && (f.State == follow.Following || len(s.following.Command) == 0), "the rig cannot be tuned", s.RigError)
		add(s.following.Steer, "the antenna cannot be steered", s.RotatorError)
		add(true, "its command failed", f.CommandError)
		started := !f.CommandSince.IsZero() && r.Time.Sub(f.CommandSince.Time) > modemStart
		add(started && f.CommandError == "" && s.Intermittent && !s.Connected, "its command runs, but the modem cannot be reached", s.LastError)
	}
	if r.KISSServer != nil && r.KISSServer.Error != "" {
		problems = append(problems, "kiss_server: "+r.KISSServer.Error)
	}
	return problems
}

// followingLines say in words what each source is doing about the passes.
func (r *Report) followingLines() (lines []string) {
	if r.FollowingPaused {
		return []string{PausedFollowing}
	}
	for _, s := range r.Sources {
		if s.Follow != nil {
			lines = append(lines, s.Name+": "+r.describeFollowing(s.Follow))
		}
	}
	return lines
}

func (r *Report) describeFollowing(f *follow.State) string {
	switch {
	case f.State == follow.NoClock:
		return "nothing, until the clock is synchronised"
	case f.State != follow.Following && f.State != follow.Waiting:
		return f.State
	case len(f.Plan) == 0:
		return "no pass within a day; " + follow.NothingToFollow
	case f.State == follow.Waiting:
		return fmt.Sprintf("next is %s, in %s", f.Plan[0].Name, r.age(f.Plan[0].Start, ""))
	}
	parts := []string{fmt.Sprintf("%s until %s UTC", f.Plan[0].Name, f.Plan[0].End.UTC().Format(time.TimeOnly))}
	if f.Rig != nil && f.Rig.Error != nil {
		parts = append(parts, fmt.Sprintf("rig %+d Hz off", *f.Rig.Error)+choose(f.Rig.Transmitting, " (transmitting, so left alone)", ""))
	}
	if f.Antenna != nil && f.Antenna.Error != nil {
		parts = append(parts, fmt.Sprintf("antenna %.1f° off", *f.Antenna.Error))
	}
	return strings.Join(parts, ", ")
}

// Follows reports whether any source of a running daemon follows the passes.
func (r *Report) Follows() bool {
	return slices.ContainsFunc(r.Sources, func(s Source) bool { return s.Follow != nil })
}
