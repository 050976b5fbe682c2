package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/sidsd/sidsd/internal/radio/modem"
)

// Following is the part of a plan about the rig and the rotator.
type Following struct {
	Rigctld, Rotctld   string
	Follow             bool   // Tune and steer those, and not only read them.
	Azimuth, Elevation string // Each the two ends of the rotator's travel, as in 0-450.
	KISSServer         string

	modes []string // What the modem decodes; empty for anything.
}

// Fragments for parseFragment.
const (
	rigctldRule    = "sources: {name: x, serial: x, rigctld: %s}"
	kissServerRule = "kiss_server: {listen: %s}"
	azimuthRule    = "sources: {name: x, serial: x, follow: {azimuth: [%s, %s]}}"
	modeRule       = "sources: {name: x, serial: x, follow: {modes: [%s]}}"
	elevationRule  = "sources: {name: x, serial: x, follow: {elevation: [%s, %s]}}"
)

var travelForm = regexp.MustCompile(`^\[?\s*(-?[\d.]+)°?\s*(?:to|[-–,: ])\s*(-?[\d.]+)°?\s*\]?$`)

// ends splits a rotator's travel. It returns nil for what is not two numbers.
func ends(travel string) []string {
	if match := travelForm.FindStringSubmatch(strings.TrimSpace(travel)); match != nil {
		return match[1:]
	}
	return nil
}

func storeTravel(into *string, rule string) func(string) error {
	return func(travel string) error {
		if ends(travel) == nil {
			return errors.New("write the two ends of the rotator's travel in degrees, like 0-450 or -180-180")
		}
		_, err := parseFragment(rule, ends(travel)...)
		if err == nil {
			*into = travel
		}
		return err
	}
}

func (f *Following) checkFlags() (problems []error) {
	for _, flag := range []struct {
		name, value string
		accept      func(string) error
	}{
		{"rigctld", f.Rigctld, storeIfValid(&f.Rigctld, rigctldRule)},
		{"rotctld", f.Rotctld, storeIfValid(&f.Rotctld, rigctldRule)},
		{"azimuth", f.Azimuth, storeTravel(&f.Azimuth, azimuthRule)},
		{"elevation", f.Elevation, storeTravel(&f.Elevation, elevationRule)},
		{"kiss-server", f.KISSServer, storeIfValid(&f.KISSServer, kissServerRule)},
	} {
		if err := flag.accept(flag.value); err != nil && flag.value != "" {
			problems = append(problems, inputf("--%s: %w", flag.name, err))
		}
	}
	if f.Follow && f.Rigctld+f.Rotctld == "" {
		problems = append(problems,
			errors.New("--follow needs something to tune or steer; give --rigctld or --rotctld"))
	}
	if f.Azimuth+f.Elevation != "" && (!f.Follow || f.Rotctld == "") {
		problems = append(problems,
			errors.New("--azimuth and --elevation are for steering; give --follow and --rotctld too"))
	}
	return problems
}

// following asks about the rig and the rotator. Scripts pipe in answers that were written
// for releases without these questions, so they come last.
func (v *Interview) following(ctx context.Context, p *Plan) (err error) {
	if p.Rigctld+p.Rotctld != "" {
		return nil
	}
	v.say("\nsidsd can follow each pass by itself: it tunes a rig or an SDR program, and turns\n" +
		"a rotator, through Hamlib. It never transmits.")
	if p.Follow, err = v.confirm(ctx, "Follow the passes?", "no"); err != nil || !p.Follow {
		return err
	}
	askIf := func(wanted bool, text, fallback string, accept func(string) error) {
		if wanted && err == nil {
			err = v.ask(ctx, question{text: text, fallback: fallback, accept: accept})
		}
	}
	askIf(true, "Address of rigctld, Gqrx (port 7356) or SDR++, or none",
		"127.0.0.1:4532", storeUnlessNone(&p.Rigctld, rigctldRule))
	askIf(true, "Address of rotctld, such as 127.0.0.1:4533", "none", storeUnlessNone(&p.Rotctld, rigctldRule))
	askIf(p.Rotctld != "", "Its travel in azimuth", "0-360", storeTravel(&p.Azimuth, azimuthRule))
	askIf(p.Rotctld != "", "In elevation (0-0 for none)", "0-90", storeTravel(&p.Elevation, elevationRule))
	askIf(p.Band == "", "Band, such as 2m or 70cm", "none", storeUnlessNone(&p.Band, bandRule))
	if p.Follow = p.Rigctld+p.Rotctld != ""; p.Follow && err == nil {
		v.say("Passes should go only to satellites that your modem decodes. For Direwolf or a packet\n" +
			"TNC, give the speed that it is set to. For another modem, give modes, as in BPSK 1200.")
	}
	askIf(p.Follow, "What it decodes: 1200, 9600, modes with commas between, or any", "any", p.storeModes)
	return err
}

// storeModes takes a bare speed for packet radio at that speed. In the config it would take BPSK too.
func (f *Following) storeModes(answer string) error {
	if isNone(answer) || strings.EqualFold(answer, "any") {
		return nil
	}
	var modes []string
	for mode := range strings.SplitSeq(answer, ",") {
		mode = strings.TrimSpace(mode)
		cfg, err := parseFragment(modeRule, mode)
		if err != nil {
			return err
		}
		if signal := cfg.Sources[0].Follow.Modes[0]; signal.Mode == "" {
			if mode = "direwolf " + signal.Speed(); !modem.DirewolfDecodes(signal) {
				return fmt.Errorf("packet radio has no speed of %s; give 1200 or 9600, or a mode too", signal.Speed())
			}
		}
		modes = append(modes, mode)
	}
	f.modes = modes
	return nil
}

// renderSource writes the keys that belong to the source.
func (f *Following) renderSource(out *yamlWriter) {
	if out.given("    rigctld: %s", f.Rigctld); f.Rigctld == "" {
		out.line("    # rigctld: 127.0.0.1:4532   # send the rig's frequency in place of the predicted one")
	}
	if out.given("    rotctld: %s", f.Rotctld); f.Rotctld == "" {
		out.line("    # rotctld: 127.0.0.1:4533   # and the rotator's direction")
	}
	if !f.Follow {
		out.line("    # follow: {tune: true, steer: true}   # set those two for each pass; see docs/following.md")
		return
	}
	out.line("    follow:   # see docs/following.md; \"sidsd schedule\" shows the plan")
	if f.Rigctld != "" {
		out.line("      tune: true\n      # rig_mode: FM   # set for each pass")
	}
	if f.Rotctld != "" {
		out.line("      steer: true")
		out.list("      azimuth", ends(cmp.Or(f.Azimuth, "0-360")))
		out.list("      elevation", ends(cmp.Or(f.Elevation, "0-90")))
		out.line("      # park: [180, 0]   # azimuth and elevation between passes")
	}
	out.line("      # min_elevation: 10   # leave out lower passes")
	if len(f.modes) > 0 {
		out.list("      modes", f.modes)
	} else {
		out.line("      # modes: [direwolf 9600]   # only what the modem decodes")
	}
}
