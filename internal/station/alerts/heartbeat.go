package alerts

import (
	"context"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/support/wait"
)

const (
	beatEvery = 5 * time.Minute
	// firstBeat leaves the links time to fail, so that a station which restarts over and over is not taken for well.
	firstBeat = 5 * time.Second
	// beatAgain is the pause after a beat that was held back or failed, since its server is counting the minutes.
	beatAgain = 30 * time.Second
)

// beat pings while the station has no problem. The server tells its owner when the pings stop,
// which also covers a station that has lost its power or its network.
func (a *Alerts) beat(ctx context.Context, to *alert) {
	// If a heartbeat that had failed held itself or another back, none would ever start again.
	counts := func(p status.Problem) bool {
		failed := func(other *alert) bool { return other.Heartbeat != "" && other.isSubjectOf(p) }
		return !slices.ContainsFunc(a.all, failed)
	}
	for pause := firstBeat; wait.For(ctx, wait.UntilBeat(pause)) == nil; {
		if pause = beatAgain; slices.ContainsFunc(a.station.BriefStatus().ProblemDetails, counts) {
			continue
		}
		err := to.Ping(ctx)
		if ctx.Err() != nil {
			return
		}
		if pause = max(pause, pauseAskedBy(err)); to.note(err) == nil {
			pause = beatEvery
		}
	}
}

func (a *alert) isSubjectOf(p status.Problem) bool {
	return p.Code == status.AlertFailing && p.Subject == a.Name
}
