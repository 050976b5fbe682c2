package main

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/setup"
	"github.com/sidsd/sidsd/internal/setup/check"
	"github.com/sidsd/sidsd/internal/sky/directory"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/platform"
)

const serviceConfig = "/etc/sidsd/config.yaml"

type initOptions struct {
	plan                setup.Plan
	satellites          []string
	force, yes, noStart bool
}

func (a *app) initCommand() *cobra.Command {
	var o initOptions
	command := &cobra.Command{
		Use:   "init",
		Short: "Answer a few questions to write a config",
		Long: `Write a commented config. With an RTL-SDR plugged in, it asks only for your callsign,
position and band, and under sudo it then starts the service. Otherwise it also asks
for your TNC, satellites and destinations. Given the answers as flags, it asks nothing.
"--satellite all" forwards every satellite that you can hear, by the public lists,
which the station then downloads daily.

The file is --config, else $SIDSD_CONFIG, else ` + serviceConfig + ` under
sudo, else config.yaml in your own config folder.`,
		Example: platform.OnLinux("  sudo sidsd init\n") +
			"  sidsd init --callsign YOURCALL --grid JN49lr --tcp 127.0.0.1:8001 --satellite all",
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			err := a.initialise(command, &o)
			if errors.As(err, new(setup.InputError)) {
				return usageError{err}
			}
			return err
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&o.plan.Callsign, "callsign", "", "your `CALLSIGN`, or a listener's name")
	flags.StringVar(&o.plan.Grid, "grid", "", "your Maidenhead `LOCATOR`, such as JN49lr")
	flags.StringVar(&o.plan.Latitude, "latitude", "", "`DEGREES`, such as 49.731 or 33.87S, in place of --grid")
	flags.StringVar(&o.plan.Longitude, "longitude", "", "`DEGREES`, such as 8.956 or 3.7W")
	flags.StringVar(&o.plan.Altitude, "altitude", "", "`METRES` above sea level (default 0)")
	flags.StringVar(&o.plan.SDR, "sdr", "", "an RTL-SDR's index or serial, or rtl_tcp's HOST:PORT, as `DEVICE`")
	flags.StringVar(&o.plan.TCP, "tcp", "", "a modem's KISS port, as `HOST:PORT`")
	flags.StringVar(&o.plan.Serial, "serial", "", "a TNC's serial `DEVICE`")
	flags.StringVar(&o.plan.Baud, "baud", "", "the serial port's `SPEED` (default 9600)")
	listVar(flags, &o.satellites, "satellite", "a satellite's `NAME_OR_ID`, or its SatYAML file, or all")
	flags.StringVar(&o.plan.Band, "band", "", "the `BAND` that the receiver hears, such as 2m or 70cm")
	flags.StringVar(&o.plan.Rigctld, "rigctld", "", "the rig's rigctld, or Gqrx or SDR++, as `HOST:PORT`")
	flags.StringVar(&o.plan.Rotctld, "rotctld", "", "the rotator's rotctld, as `HOST:PORT`")
	flags.BoolVar(&o.plan.Follow, "follow", false,
		"tune that rig and steer that rotator for each pass, and not only read them")
	flags.StringVar(&o.plan.Azimuth, "azimuth", "", "the rotator's `TRAVEL`, such as 0-450 (default 0-360)")
	flags.StringVar(&o.plan.Elevation, "elevation", "", "its `TRAVEL` in elevation, or 0-0 for none (default 0-90)")
	flags.StringVar(&o.plan.KISSServer, "kiss-server", "", "give the frames to other programs at `HOST:PORT`")
	flags.StringArrayVar(&o.plan.Directory, "directory", nil,
		"take the list of satellites from this `FILE` or URL in place of the public ones; may be repeated")
	flags.StringArrayVar(&o.plan.URLs, "url", nil, "send to this `URL` in place of the public servers; may be repeated")
	flags.StringArrayVar(&o.plan.Elements, "elements", nil,
		"take elements from this `FILE` or URL in place of CelesTrak; may be repeated")
	flags.StringVar(&o.plan.StateDir, "state-dir", "", "store frames in this `FOLDER`")
	flags.BoolVar(&o.force, "force", false, "replace an existing config, keeping a .bak")
	flags.BoolVar(&o.noStart, "no-start", false, "with a dongle, do not start the service")
	flags.BoolVarP(&o.yes, "yes", "y", false, "ask nothing, and take the defaults")
	return command
}

func (a *app) initialise(command *cobra.Command, o *initOptions) error {
	path, err := initPath(cmp.Or(a.configPath, os.Getenv("SIDSD_CONFIG")), os.Geteuid())
	if err != nil {
		return err
	}
	exists, err := setup.Inspect(path)
	if err != nil {
		return err
	}
	replaces := ""
	if exists && !o.force {
		replaces = path
	}
	interview := setup.Interview{
		In: command.InOrStdin(), Out: os.Stderr, Echo: !isTerminal(os.Stdin), Yes: o.yes,
		TNCs: setup.FindTNCs, Dongles: setup.FindDongles,
		SatYAML: directory.SatYAMLFolders(os.DirFS("/")),
	}
	if err := interview.Complete(command.Context(), &o.plan, o.satellites, replaces); err != nil {
		return err
	}
	o.plan.StateDir = absolutePath(o.plan.StateDir)
	for _, origins := range [][]string{o.plan.Elements, o.plan.Directory} {
		for i, origin := range origins {
			origins[i] = absolutePath(origin)
		}
	}
	data, cfg, err := o.plan.Render(path)
	if err != nil {
		return fmt.Errorf("nothing was written, because the config would be wrong:\n%w", err)
	}
	if key := o.plan.SatNOGSKey; key != "" {
		group := -1
		if service := check.ServiceAccount(path); service != nil {
			group = service.Groups[0]
		}
		if err := setup.WriteKey(path, key, group); err != nil {
			return fmt.Errorf("no config was written, because the key cannot be kept: %w", err)
		}
	}
	backup, err := setup.Write(path, data, exists || o.force)
	if err != nil {
		return err
	}
	fmt.Fprint(a.out, initSummary(cfg, backup, o.plan.Cautions()))
	next := nextSteps(path, backup != "")
	if o.plan.SDR != "" && path == serviceConfig && !o.noStart {
		if err := setup.StartService(command.Context()); err == nil {
			next = serviceStarted
		} else if !errors.Is(err, setup.ErrNoService) {
			advise("The service did not start: %v", err)
		}
	}
	_, err = fmt.Fprint(a.out, next)
	return err
}

const serviceStarted = `
sidsd is running, and starts at every boot. Its page is at http://127.0.0.1:8437.
  sudo sidsd status           # what it is doing, and what needs your attention
  sudo sidsd passes --past    # what came of each pass, and why
`

func initPath(given string, uid int) (string, error) {
	switch {
	case given != "":
		return filepath.Abs(given)
	case uid == 0:
		return serviceConfig, nil
	}
	dir, err := os.UserConfigDir()
	if err != nil {
		return "", usagef("%w; say where to write with --config", err)
	}
	return filepath.Join(dir, "sidsd", "config.yaml"), nil
}

// absolutePath makes a flag's path absolute: in the file it would be taken from the
// config's folder, and not from where it was typed.
func absolutePath(path string) string {
	if absolute, err := filepath.Abs(path); err == nil && path != "" &&
		!strings.Contains(path, "://") && !config.InHome(path) {
		return absolute
	}
	return path
}

// initSummary reads the config back, so that a slip such as east for west shows.
func initSummary(cfg *config.Config, backup string, cautions []string) string {
	var text strings.Builder
	row := func(label, format string, args ...any) {
		fmt.Fprintf(&text, "  %-10s %s\n", label, escape.Printable(fmt.Sprintf(format, args...), 400))
	}
	degrees := func(value float64, positive, negative string) string {
		if value < 0 {
			return fmt.Sprintf("%.3f%s", -value, negative)
		}
		return fmt.Sprintf("%.3f%s", value, positive)
	}
	fmt.Fprintf(&text, "\nWrote %s\n", escape.Printable(cfg.Path, 400))
	at := cfg.Station.Position
	row("Station", "%s at %s %s, %.0f m", cfg.Station.Callsign, degrees(float64(at.Latitude), "N", "S"),
		degrees(float64(at.Longitude), "E", "W"), float64(at.Altitude))
	if source := cfg.Sources[0]; source.SDR != nil {
		row("Dongle", "%s, on %s", source.Address(), source.Band.Name)
	} else {
		row("TNC", "%s", source.Address())
	}
	if strings.HasSuffix(cfg.Sources[0].TCP, ":8100") {
		row("", "If that is gr-satellites, it submits frames itself, so each would go twice. "+
			"Start it with GR_SATELLITES_SUBMIT_TLM=0.")
	}
	if f := cfg.Sources[0].Follow; f != nil {
		if f.Tune {
			row("Rig", "tuned for each pass, through %s", cfg.Sources[0].Rigctld)
		}
		if az, el := f.Rotator.Azimuth, f.Rotator.Elevation; f.Steer {
			row("Rotator", "it will turn by itself, from %g° to %g° in azimuth and %g° to %g° in elevation",
				az[0], az[1], el[0], el[1])
		}
	}
	if cfg.Discover {
		var names []string
		for _, d := range cfg.Destinations {
			names = append(names, d.Name)
		}
		row("Satellites", "every one in the directory that you hear while it is up")
		row("Sent to", "%s", strings.Join(names, " and "))
	}
	for _, s := range cfg.Satellites {
		frequency, joint := "", " on "
		for _, downlink := range s.Downlinks {
			frequency, joint = frequency+joint+display.ShortMegahertz(downlink), " or "
		}
		row("Satellite", "%s (%d)%s, sent to %s",
			s.Name, s.NORAD, frequency, cmp.Or(strings.Join(s.ForwardTo, " and "), "nobody"))
		if len(s.Downlinks) > 1 {
			row("", "For Doppler, set the TNC's band in the config, or keep only the downlink that you hear.")
		}
		if s.Match.Empty() && cfg.Sources[0].SDR == nil {
			row("", "No callsign: every frame heard while it is up will be taken as its.")
		}
	}
	for _, d := range cfg.Destinations {
		if u, err := url.Parse(d.URL); err == nil && u.User != nil {
			row("Take care", "the URL of %s holds a login, and every user here can read the file", d.Name)
		}
	}
	for _, caution := range cautions {
		row("Take care", "%s", caution)
	}
	if backup != "" {
		row("Old config", "%s", backup)
	}
	return text.String()
}

func nextSteps(path string, replaced bool) string {
	option := ""
	if found, err := config.Load("", 0); err != nil || absolutePath(found.Path) != path {
		option = " --config " + escape.ShellWord(escape.Printable(path, 400))
	}
	if path != serviceConfig {
		return fmt.Sprintf("\nNext, try it out and start it:\n  sidsd check%s\n  sidsd run%[1]s\n", option)
	}
	steps := fmt.Sprintf("\nNext, try it out and start the service:\n"+
		"  sudo sidsd check%s\n  sudo systemctl enable --now sidsd\n", option)
	if replaced {
		steps += "If it is running already:\n  sudo systemctl restart sidsd\n"
	}
	return steps
}
