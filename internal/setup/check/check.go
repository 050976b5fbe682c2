// Package check tries out everything that a station depends on, and says how
// to mend what fails. It submits no frame and leaves a running daemon's links alone.
package check

import (
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
)

// Status is how a check came out.
type Status string

// Only Failed makes "sidsd check" exit with 1.
const (
	OK      Status = "ok"
	Warning Status = "warning"
	Failed  Status = "failed"
	Skipped Status = "skipped"
)

// A Result is one finding. Its JSON fields are a promise.
type Result struct {
	Check  string `json:"check"`
	Name   string `json:"name,omitzero"`
	Status Status `json:"status"`
	Detail string `json:"detail"`
	Fix    string `json:"fix,omitzero"`
}

func (r Result) is(status Status, format string, args ...any) Result {
	r.Status, r.Detail = status, fmt.Sprintf(format, args...)
	return r
}

func (r Result) fix(format string, args ...any) Result {
	r.Fix = fmt.Sprintf(format, args...)
	return r
}

// because reports an error of the form "cause; fix", or else offers a fallback.
func (r Result) because(status Status, problem, fallback string) Result {
	cause, fix, found := strings.Cut(problem, "; ")
	if !found {
		fix = fallback
	}
	return r.is(status, "%s", cause).fix("%s", fix)
}

// A Checker checks one station.
type Checker struct {
	Config  *config.Config
	Clock   clock.System
	Service *Account      // Whose permissions count; nil for this process's own.
	Timeout time.Duration // For each connection.

	Proxy    func(*http.Request) (*url.URL, error)
	TLS      *tls.Config   // nil for the system's authorities.
	Resolver *net.Resolver // For PSK Reporter's name; nil for the system's.
}

// Run makes all checks at once, and returns their results in a fixed order.
func (c *Checker) Run(ctx context.Context) []Result {
	one := func(check func() Result) func() []Result { return func() []Result { return []Result{check()} } }
	daemon := sync.OnceValue(func() daemon { return c.askDaemon(ctx) })
	state := sync.OnceValue(func() Result { return c.state(daemon()) })
	checks := []func() []Result{one(c.config), one(state)}
	for _, source := range c.Config.Sources {
		checks = append(checks, one(func() Result {
			if d := daemon(); source.SDR != nil && d.report == nil && d.err == nil {
				return c.sdr(ctx, source)
			}
			return c.source(ctx, source, daemon())
		}))
		if source.Rigctld != "" {
			checks = append(checks, one(func() Result { return c.rig(ctx, source, daemon()) }))
		}
		if source.Rotctld != "" {
			checks = append(checks, one(func() Result { return c.rotator(ctx, source) }))
		}
		if source.Follow != nil && source.Follow.Steer {
			checks = append(checks, one(func() Result { return c.mast(ctx, source) }))
		}
		if source.Follow != nil && len(source.Follow.Command) > 0 {
			checks = append(checks, one(func() Result { return c.command(source) }))
		}
	}
	if c.Config.KISSServer.Listen != "" {
		checks = append(checks, one(func() Result { return c.kissServer(ctx, daemon()) }))
	}
	checks = append(checks, one(c.clock), func() []Result { return c.sky(ctx, state().Status != Failed) })
	for _, destination := range c.Config.Destinations {
		checks = append(checks, one(func() Result { return c.destination(ctx, destination) }))
		if destination.TokenFile+destination.TokenEnv != "" {
			checks = append(checks, one(func() Result { return c.token(destination) }))
		}
		checks = append(checks, func() []Result { return c.refusedKey(destination, daemon()) })
	}
	for _, reporter := range c.Config.Reporters {
		checks = append(checks, one(func() Result { return c.reporter(ctx, reporter) }))
	}
	for _, alert := range c.Config.Alerts {
		checks = append(checks, one(func() Result { return c.alert(alert) }))
	}
	results := make([][]Result, len(checks))
	var running sync.WaitGroup
	for i, check := range checks {
		running.Go(func() { results[i] = check() })
	}
	running.Wait()
	return slices.Concat(results...)
}

func (c *Checker) config() Result {
	r, cfg := Result{Check: "config"}, c.Config
	if blocked := c.Service.blocked(cfg.Path, mayRead); blocked != "" {
		return r.is(Failed, "the %s user cannot read %s", c.Service.Name, cfg.Path).fix("sudo chmod a+rX %s", blocked)
	}
	satellites := display.Count(len(cfg.Satellites), "satellite")
	if cfg.Discover {
		satellites = strings.TrimPrefix(satellites+" and ", "0 satellites and ") + "any satellite that is discovered"
	}
	return r.is(OK, "%s: %s, %s", cfg.Path, cfg.Station.Callsign, satellites)
}

func (c *Checker) synchronised() bool {
	return clock.NewKeeper(c.Clock, c.Config.StateDir).Synchronised()
}

func (c *Checker) clock() Result {
	r, now := Result{Check: "clock"}, c.Clock.Now().Wall.UTC().Format("2006-01-02 15:04:05 UTC")
	switch {
	case c.synchronised():
		return r.is(OK, "synchronised, %s", now)
	case c.Config.Clock == config.ClockTrust:
		return r.is(OK, "trusted as the config says; see that it really is %s", now)
	}
	return r.is(Failed, "not synchronised, so frames are held until it is").
		fix(`check the network and run "sudo timedatectl set-ntp true", ` +
			`or write "clock: trust" if you keep the time some other way`)
}

// Count returns how many results have a status.
func Count(results []Result, status Status) (n int) {
	for _, r := range results {
		if r.Status == status {
			n++
		}
	}
	return n
}

// WriteText writes results for a terminal.
func WriteText(out io.Writer, results []Result) error {
	var text strings.Builder
	for _, r := range results {
		mark := string(r.Status)
		if r.Status == Failed {
			mark = "FAILED"
		}
		fmt.Fprintf(&text, "%-8s %s: %s\n",
			mark, escape.Printable(strings.TrimSpace(r.Check+" "+r.Name), 100), escape.Printable(r.Detail, 600))
		if r.Fix != "" {
			fmt.Fprintf(&text, "%-8s fix: %s\n", "", escape.Printable(r.Fix, 600))
		}
	}
	text.WriteString("\nNo frame or request went to a destination. A connection proves only that the\n" +
		"server can be reached, not that the URL's path is right or that it takes frames.\n\n")
	switch failures, warnings := Count(results, Failed), Count(results, Warning); {
	case failures > 0:
		fmt.Fprintf(&text, "%s failed. Try the fixes above, then check again.\n", display.Count(failures, "check"))
	case warnings > 0:
		fmt.Fprintf(&text, "Nothing failed, but see the %s above.\n", display.Count(warnings, "warning"))
	default:
		text.WriteString("Nothing failed.\n")
	}
	_, err := io.WriteString(out, text.String())
	return err
}
