package check

import (
	"context"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/radio/process"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/station/kissserver"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/neterror"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/hamlib"
)

// The drop-in that lets a modem run in the service's sandbox: where the package has it, and where it belongs.
const dropInSource, dropInFolder = "/usr/share/sidsd/modem.conf", "/etc/systemd/system/sidsd.service.d"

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
	if control.IsPaused(c.Config.StateDir) {
		results = append(results, Result{Check: "follow"}.is(Warning, status.PausedFollowing))
	}
	return results
}

// mast compares the config's limits with those of rotctld, which refuses a position beyond its own.
func (c *Checker) mast(ctx context.Context, s config.Source) Result {
	r, mast := Result{Check: "mast", Name: s.Name}, s.Follow.Rotator
	azimuth, elevation, err := hamlib.RotatorLimits(ctx, s.Rotctld)
	if err != nil {
		return r.is(Skipped, "rotctld's limits are not known")
	}
	const travel = "azimuth %g to %g and elevation %g to %g"
	within := func(ours, its [2]track.Degrees) bool { return ours[0] >= its[0] && ours[1] <= its[1] }
	if !within(mast.Azimuth, azimuth) || !within(mast.Elevation, elevation) {
		return r.is(Failed, "rotctld takes only "+travel, azimuth[0], azimuth[1], elevation[0], elevation[1]).
			fix("keep follow.azimuth and follow.elevation within that, or if the mast can do more, start rotctld with "+
				"--set-conf=min_az=%g,max_az=%g,min_el=%g,max_el=%g",
				mast.Azimuth[0], mast.Azimuth[1], mast.Elevation[0], mast.Elevation[1])
	}
	return r.is(OK, "rotctld takes "+travel+"; see for yourself that the cables do",
		mast.Azimuth[0], mast.Azimuth[1], mast.Elevation[0], mast.Elevation[1])
}

// command finds a pass's program, and does not run it.
func (c *Checker) command(s config.Source) Result {
	r, program := Result{Check: "command", Name: s.Name}, s.Follow.Command[0]
	if filepath.Base(program) != program && !filepath.IsAbs(program) {
		program, _ = filepath.Abs(filepath.Join(c.Config.Folder(), program)) // On failure, the search fails too.
	}
	path, err := exec.LookPath(program)
	if err != nil {
		return r.because(Failed, process.Explain(program, err).Error(), "")
	}
	if blocked := c.Service.blocked(path, mayRun); blocked != "" {
		return r.is(Failed, "the %s user cannot run %s", c.Service.Name, path).
			fix("put it in /usr/local/bin, with mode 0755")
	}
	if _, err := os.Stat(filepath.Join(dropInFolder, filepath.Base(dropInSource))); c.Service != nil && err != nil {
		return r.is(Warning, "%s is there, but the service's sandbox keeps it from sound cards and SDRs", path).
			fix("sudo install -D -m 644 -t %s %s && sudo systemctl daemon-reload, and restart sidsd",
				dropInFolder, dropInSource)
	}
	return r.is(OK, "%s is there; it was not run", path)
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
