package download

import (
	"context"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/support/logging"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// FetchInterval is how often Keep sees whether a URL is due.
const FetchInterval = 30 * time.Second

// Keep downloads the URLs whenever they are due, until ctx ends. It calls look
// after each round, and at each interval between rounds, but never during one.
func (g *Group) Keep(
	ctx context.Context, now func() clock.Stamp, log *zap.Logger, interval time.Duration, look func(),
) {
	// Many successes must not crowd out a failure.
	good, bad := logging.NewThrottle(log), logging.NewThrottle(log)
	defer good.Close()
	defer bad.Close()
	logged := map[*Remote]string{}
	var next time.Time
	wait.Every(ctx, interval, func() {
		defer look()
		if time.Now().Before(next) {
			return
		}
		next = time.Now().Add(FetchInterval - interval/2)
		g.fetch(ctx, now, func(r *Remote, err error, skipped []error) {
			if err == nil {
				delete(logged, r)
				good.Event(zap.InfoLevel, "%s: up to date with %s", g.Name, r.Name)
			} else if logged[r] != err.Error() {
				logged[r] = err.Error()
				bad.Event(zap.WarnLevel, "%s: %s: %v; any earlier download stays in use", g.Name, r.Name, err)
			}
			for _, err := range skipped {
				good.Event(zap.WarnLevel, "%s: %v", g.Name, err)
			}
		})
	})
}
