package check

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/modem"
	"github.com/sidsd/sidsd/internal/radio/process"
	"github.com/sidsd/sidsd/internal/radio/sdr"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/display"
)

func (c *Checker) newCommand(args []string) *process.Command { return radio.NewCommand(c.Config, args) }

// sdr takes a few seconds of samples. No daemon may be running.
func (c *Checker) sdr(ctx context.Context, s config.Source) Result {
	r := Result{Check: "source", Name: s.Name}
	if err := sdr.Try(ctx, s, c.newCommand, zap.NewNop()); err != nil {
		return r.because(Failed, err.Error(), "check that the receiver is plugged in")
	}
	nodes := dongleNodes()
	forbidden := func(node string) bool { return c.Service.blocked(node, mayRead|mayWrite) != "" }
	if s.SDR.Device != "" && len(nodes) > 0 &&
		!slices.ContainsFunc(nodes, func(n string) bool { return !forbidden(n) }) {
		return r.is(Failed, "the %s user cannot open the dongle, %s", c.Service.Name, nodes[0]).
			fix(`run "sudo usermod -aG plugdev %s", and replug the dongle so that rtl-sdr's rule applies`,
				c.Service.Name)
	}
	return r.is(OK, "%s gives %d samples a second", s.Address(), s.SDR.Rate)
}

// dongleNodes returns the devices of the RTL-SDRs on Linux's USB.
func dongleNodes() (nodes []string) {
	folders, _ := filepath.Glob("/sys/bus/usb/devices/*")
	for _, folder := range folders {
		value := func(name string) string {
			text, _ := os.ReadFile(filepath.Join(folder, name))
			return strings.TrimSpace(string(text))
		}
		bus, _ := strconv.Atoi(value("busnum"))
		device, _ := strconv.Atoi(value("devnum"))
		if value("idVendor") == "0bda" && strings.HasPrefix(value("idProduct"), "283") {
			nodes = append(nodes, fmt.Sprintf("/dev/bus/usb/%03d/%03d", bus, device))
		}
	}
	return nodes
}

// A trial is one modem, started for one satellite.
type trial struct {
	modem.Job
	err error
}

// modems starts those that the SDRs would use: each for every configured satellite, and once for the
// discovered ones. What it finds is stored, so a modem that has been mended is used again.
func (c *Checker) modems(ctx context.Context, sky *catalog.Catalog, canRecord bool) (results []Result) {
	sources := slices.DeleteFunc(slices.Clone(c.Config.Sources), func(s config.Source) bool { return s.SDR == nil })
	if len(sources) == 0 {
		return nil
	}
	trials, installed := c.trials(sky, sources), modem.Installed(c.Config)
	var running errgroup.Group
	running.SetLimit(runtime.NumCPU())
	for _, t := range trials {
		running.Go(func() error {
			t.err = modem.Try(ctx, t.Job)
			return nil
		})
	}
	_ = running.Wait()
	works := map[string]bool{}
	for _, t := range trials {
		if works[t.Name] = works[t.Name] || t.err == nil; ctx.Err() == nil && !process.Killed(t.err) {
			if installed.Remember(t.Choice, t.NORAD, t.err); canRecord {
				_ = modem.Note(c.Config.StateDir, t.Choice, t.NORAD, t.err) // The daemon finds out by itself.
			}
		}
	}

	decoded := map[string]int{}
	for s := range sky.All() {
		if !sky.Wanted(s) || s.Discovered && !s.Living() {
			continue
		}
		if downlink, err := passes.AnySDRDownlink(c.Config, s, installed); err == nil {
			decoded[downlink.Modem.Name]++
		} else if !s.Discovered && passes.OnlyBySDR(c.Config, s) {
			results = append(results,
				Result{Check: "modem", Name: s.Name}.because(Failed, "it gets no channel: "+err.Error(), ""))
		}
	}
	for _, name := range installed.Names() {
		r := Result{Check: "modem", Name: name}
		failed := slices.IndexFunc(trials, func(t *trial) bool { return t.Name == name && t.err != nil })
		switch {
		case !installed.Has(name):
			status := Warning
			if len(decoded) == 0 {
				status = Failed
			}
			r = r.because(status, installed.WhyAbsent(name).Error(), "")
		case failed >= 0 && !works[name]:
			r = r.is(Warning, "for %s: %v", trials[failed].Satellite, trials[failed].err).
				fix("upgrade it, or try it by hand")
		default:
			r = r.is(OK, "it is the modem of %s", display.Count(decoded[name], "satellite"))
		}
		results = append(results, r)
	}
	return results
}

func (c *Checker) trials(sky *catalog.Catalog, sources []config.Source) (trials []*trial) {
	installed := modem.Installed(c.Config)
	afresh, retried := installed.Afresh(), 0
	for s := range sky.All() {
		for i := range sources {
			downlink, err := passes.SDRDownlink(&sources[i], s, afresh)
			if err != nil || !sky.Wanted(s) || s.Discovered && !s.Living() {
				continue
			}
			tried := func(t *trial) bool {
				return t.Name == downlink.Modem.Name && (s.Discovered || t.NORAD == s.NORAD)
			}
			// Debian 12's gr-satellites fails for dozens. If a few work now, each of the others is a check away.
			const mostRetried = 8
			again := s.Discovered && retried < mostRetried && installed.HasFailed(downlink.Modem, s.NORAD)
			if again {
				retried++
			}
			if again || !slices.ContainsFunc(trials, tried) {
				trials = append(trials, &trial{Job: modem.Job{
					Choice: downlink.Modem, NORAD: s.NORAD, Satellite: s.Name, Downlink: downlink.Frequency,
					Command: c.newCommand, Log: zap.NewNop(),
				}})
			}
		}
	}
	return trials
}
