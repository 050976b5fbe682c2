package check

import (
	"context"
	"net"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/station/kissserver"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/neterror"
)

// schedule plans a day with the elements that are on the disk.
func (c *Checker) schedule(ctx context.Context, sky *catalog.Catalog) (results []Result) {
	if len(passes.Groups(c.Config)) == 0 {
		return nil
	}
	now := c.Clock.Now().Wall
	entries := passes.Entries(ctx, sky, now, now.Add(24*time.Hour))
	for _, s := range c.Config.Sources {
		if s.Follow == nil {
			continue
		}
		r := Result{Check: "follow", Name: s.Name}
		ofAnother := func(e passes.Entry) bool { return e.Source != s.Name }
		switch own := slices.DeleteFunc(slices.Clone(entries), ofAnother); {
		case len(own) == 0:
			r = r.is(Warning, "nothing to follow in the next 24 hours").fix(passes.NothingToFollow)
		case c.Config.Discover && s.Band == config.Band{}:
			r = r.is(Warning, "it has no band, so it follows satellites on any frequency").
				fix("give the source a band, such as 70cm")
		case !s.Follow.Tune && !s.Follow.Steer && len(s.Follow.Command) == 0:
			r = r.is(Warning, "it has a schedule, and does nothing by it").
				fix(`add "tune: true", "steer: true" or a command under follow`)
		default:
			r = r.is(OK, "the next 24 hours have %d passes to follow, first %s at %s UTC",
				len(own), own[0].Name, own[0].Start.UTC().Format("15:04"))
		}
		results = append(results, r)
	}
	for _, problem := range passes.Unfollowed(sky, now) {
		results = append(results, Result{Check: "follow"}.because(Warning, problem, ""))
	}
	results = append(results, emptyPlaceholders(sky, now)...)
	if control.IsPaused(c.Config.StateDir) {
		results = append(results, Result{Check: "follow"}.is(Warning, status.PausedFollowing))
	}
	return results
}

func (c *Checker) kissServer(ctx context.Context, d daemon) Result {
	r, address := Result{Check: "kiss_server"}, c.Config.KISSServer.Listen
	if d.report != nil {
		if live := d.report.KISSServer; live != nil && live.Error == "" && config.SameAddress(live.Address, address) {
			return r.is(OK, "the running daemon has %s on %s", display.Count(live.Clients, "client"), address)
		}
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return r.because(Failed, kissserver.Explain(neterror.Plain(err)).Error(), "")
	}
	defer listener.Close()
	return r.is(OK, "%s is free", address)
}
