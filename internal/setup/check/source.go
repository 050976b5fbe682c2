package check

import (
	"context"
	"errors"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/neterror"
	"github.com/sidsd/sidsd/internal/support/platform"
	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/hamlib"
)

// A daemon has a report if it runs, an error if it may, and neither if it does not.
type daemon struct {
	report *status.Report
	err    error
}

var errSilent = errors.New("the daemon runs but does not answer; look at its log, or restart it")

func (c *Checker) askDaemon(ctx context.Context) daemon {
	ctx, cancel := context.WithTimeout(ctx, c.Timeout)
	defer cancel()
	switch report, err := control.NewClient(c.Config.StateDir).Status(ctx); {
	case ctx.Err() != nil:
		return daemon{err: errSilent}
	case !errors.Is(err, control.ErrNotRunning):
		return daemon{report, err}
	}
	// A daemon that could not make its socket still holds its lock.
	lock := c.Config.State().RunLock()
	if _, err := os.Stat(lock); err == nil {
		if unlock, err := statefile.Share(lock); err == nil {
			unlock()
		} else if errors.Is(err, statefile.ErrLocked) {
			return daemon{err: errSilent}
		}
	}
	return daemon{}
}

func (c *Checker) source(ctx context.Context, s config.Source, d daemon) Result {
	r := Result{Check: "source", Name: s.Name}
	absent, fix := Failed, "start the modem, "+
		"and compare the address with its settings (KISSPORT or AGWPORT in direwolf.conf)"
	if s.Serial != "" {
		fix = "plug the TNC in, and look for its name " + platform.Pick(`with "ls /dev/serial/by-id"`,
			"in Device Manager", `with "ls /dev/cu.*"`)
	}
	if s.Intermittent {
		absent = Warning
	}
	switch {
	case d.err != nil:
		return r.because(Failed, "not tried, as a daemon may be using it: "+d.err.Error(), "restart the daemon")
	case d.report != nil:
		for _, live := range d.report.Sources {
			switch {
			case live.Name != s.Name || live.Address != s.Address():
			case live.Connected:
				return r.is(OK, "the running daemon is connected to %s, and has heard %s",
					live.Address, display.Count(int(live.Frames), "frame"))
			case live.LastError != "":
				return r.because(absent, "the running daemon says: "+live.LastError, fix)
			default:
				return r.is(Warning, "the running daemon is waiting for %s", live.Address).fix("%s", fix)
			}
		}
		return r.is(Warning, "not tried: the running daemon has an older config, without this source").
			fix("%srestart it, then check again", platform.OnLinux(`"sudo systemctl reload sidsd" or `))
	case s.Intermittent && s.Follow != nil && len(s.Follow.Command) > 0 && s.TCP+s.AGWPE != "":
		return r.is(Skipped, "its command starts the modem for each pass")
	case s.Stdin:
		return r.is(Skipped, "standard input can be tried only by running")
	case s.Listen != "":
		listener, err := new(net.ListenConfig).Listen(ctx, "tcp", s.Listen)
		if err != nil {
			return r.is(Failed, "%v", neterror.Plain(err)).
				fix("choose a port that no other program uses, on an address of this computer")
		}
		defer listener.Close()
		return r.is(OK, "%s is free for a modem to connect to", s.Listen)
	case s.Serial != "" && c.Service.blocked(s.Serial, mayRead|mayWrite) != "":
		r = r.is(Failed, "the %s user cannot open %s", c.Service.Name, s.Serial)
		if group := sharingGroup(s.Serial); group != "" {
			return r.fix("sudo usermod -aG %s %s", group, c.Service.Name)
		}
		if target, _ := filepath.EvalSymlinks(s.Serial); strings.HasPrefix(target, "/dev/pts/") {
			return r.fix("it is another user's pseudo-terminal; " +
				"use tcp in place of serial (127.0.0.1:8001 for Direwolf)")
		}
		return r.fix("give the device to the dialout group with mode 0660")
	}
	ctx, cancel := context.WithTimeout(ctx, c.Timeout)
	defer cancel()
	s.Init = nil // A TNC that is already in KISS mode could transmit them.
	link, err := radio.Modem(s).Link.Open(ctx)
	if err != nil {
		return r.because(absent, err.Error(), fix)
	}
	defer link.Close()
	return r.is(OK, "%s can be opened", s.Address())
}

func (c *Checker) rig(ctx context.Context, s config.Source, d daemon) Result {
	r := Result{Check: "rigctld", Name: s.Name}
	displaced := func(live status.Source) bool {
		return live.Name == s.Name && strings.HasPrefix(live.RigError, hamlib.ErrDisplaced.Error())
	}
	if d.report != nil && slices.ContainsFunc(d.report.Sources, displaced) {
		return r.is(Warning,
			"not tried, as that could cut off another program: the running daemon was dropped by %s", s.Rigctld).
			fix("let only one program use this port")
	}
	if d.report != nil && s.Follow != nil && s.Follow.Tune { // Gqrx would drop the daemon for this.
		for _, live := range d.report.Sources {
			if live.Name == s.Name && live.RigError != "" {
				return r.because(Failed, "the running daemon says: "+live.RigError, "start rigctld at "+s.Rigctld)
			} else if live.Name == s.Name && live.Follow != nil && live.Follow.Rig != nil {
				return r.is(OK, "the running daemon has the rig on %s",
					display.Megahertz(int64(live.Follow.Rig.Frequency)))
			}
		}
	}
	return c.instrument(ctx, r, s.Rigctld, func(ctx context.Context, tell func(error, string, ...any)) {
		hamlib.WatchRig(ctx, s.Rigctld, func(hertz track.Hertz, err error) {
			tell(err, "the rig is on %s", display.Megahertz(int64(hertz)))
		})
	})
}

func (c *Checker) rotator(ctx context.Context, s config.Source) Result {
	r := Result{Check: "rotctld", Name: s.Name}
	return c.instrument(ctx, r, s.Rotctld, func(ctx context.Context, tell func(error, string, ...any)) {
		hamlib.WatchRotator(ctx, s.Rotctld, func(azimuth, elevation track.Degrees, err error) {
			tell(err, "the antenna is at azimuth %.0f, elevation %.0f", float64(azimuth), float64(elevation))
		})
	})
}

// instrument watches until the first reading or failure.
func (c *Checker) instrument(
	ctx context.Context, r Result, address string, watch func(context.Context, func(error, string, ...any)),
) Result {
	ctx, cancel := context.WithTimeout(ctx, c.Timeout)
	defer cancel()
	fix := "start " + r.Check + " at " + address + ", or take that line out of the config"
	result := r.is(Failed, "no answer from %s", address).fix("%s", fix)
	watch(ctx, func(err error, format string, args ...any) {
		if ctx.Err() != nil {
			return
		}
		cancel()
		if result = r.is(OK, format, args...); err != nil {
			result = r.because(Failed, err.Error(), fix)
		}
	})
	return result
}
