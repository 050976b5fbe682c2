package check

import (
	"context"
	"errors"
	"net"
	"os"
	"path/filepath"
	"strings"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/neterror"
	"github.com/sidsd/sidsd/internal/support/platform"
	"github.com/sidsd/sidsd/internal/support/statefile"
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
