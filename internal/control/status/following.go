package status

import (
	"fmt"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/support/display"
)

// PausedFollowing says what a pause means, and how to end it.
const PausedFollowing = `paused, so nothing is tuned, steered or started, until "sidsd follow resume"`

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

func (r *Report) describeFollowing(f *Follow) string {
	switch {
	case f.State == passes.NoClock:
		return "nothing, until the clock is synchronised"
	case f.State != passes.Following && f.State != passes.Waiting:
		return f.State
	case len(f.Plan) == 0:
		return "no pass within a day; " + passes.NothingToFollow
	case f.State == passes.Waiting:
		return fmt.Sprintf("next is %s, in %s", f.Plan[0].Name, r.age(f.Plan[0].Start, ""))
	}
	parts := []string{fmt.Sprintf("%s until %s UTC", f.Plan[0].Name, f.Plan[0].End.UTC().Format(time.TimeOnly))}
	if f.Rig != nil && f.Rig.Error != nil {
		leftAlone := choose(f.Rig.Transmitting, " (transmitting, so left alone)", "")
		parts = append(parts, fmt.Sprintf("rig %+d Hz off%s", *f.Rig.Error, leftAlone))
	}
	if f.Antenna != nil && f.Antenna.Error != nil {
		parts = append(parts, fmt.Sprintf("antenna %.1f° off", *f.Antenna.Error))
	}
	for _, channel := range f.Channels {
		if !channel.Confirmed && channel.Lapse != intake.EarlierPass {
			parts = append(parts, fmt.Sprintf("not confirmed by its %s, so frames with no sender are held", channel.Lapse))
		}
	}
	return strings.Join(parts, ", ")
}
