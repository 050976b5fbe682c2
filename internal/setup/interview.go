package setup

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/platform"
)

// Complete fills in a plan that holds the flags' values, and adds the satellites
// that they name. If the plan would replace a file, it asks about that first.
func (v *Interview) Complete(ctx context.Context, p *Plan, satellites []string, replaces string) (err error) {
	if err := p.checkFlags(); err != nil {
		return err
	}
	known := &library{folders: v.SatYAML}
	satellites, p.Discover = withoutAll(satellites)
	if p.Satellites, err = known.add(nil, satellites); err != nil {
		return inputf("--satellite: %w", err)
	}
	placed := p.Grid != "" || p.Latitude != "" && p.Longitude != ""
	v.Yes = v.Yes || p.Callsign != "" && placed && p.TCP+p.Serial != "" && (len(p.Satellites) > 0 || p.Discover)
	v.Yes = v.Yes || p.Callsign != "" && placed && p.SDR != "" && p.Band != ""
	if replaces != "" {
		v.say("There is already a config at %s.", escape.Printable(replaces, 300))
		if yes, err := v.confirm(ctx, "Replace it, keeping a copy as .bak?", "no"); err != nil {
			return err
		} else if !yes {
			return inputf("%s exists and was left as it is; edit it, or give --force to replace it", replaces)
		}
	}
	v.say("A few questions set up your station. Enter takes the answer in [brackets].")
	if offered := v.offerDongle(p); p.SDR != "" {
		if err := v.withDongle(ctx, p, offered); err != nil || p.SDR != "" {
			return err
		}
	}
	for _, step := range []func(context.Context, *Plan) error{
		v.station, v.source,
		func(ctx context.Context, p *Plan) error { return v.satellites(ctx, p, known) },
		v.destinations, v.satnogsKey, v.following,
	} {
		if err := step(ctx, p); err != nil {
			return err
		}
	}
	return nil
}

func (v *Interview) station(ctx context.Context, p *Plan) error {
	if p.Callsign == "" {
		q := question{
			text: "\nYour callsign, or a listener's name", flag: "--callsign",
			accept: storeIfValid(&p.Callsign, callsignRule),
		}
		if err := v.ask(ctx, q); err != nil {
			return err
		}
	}
	switch {
	case p.Latitude != "" && p.Longitude == "":
		return v.ask(ctx, question{
			text: "Longitude, such as 8.956E", flag: "--longitude", accept: storeIfValid(&p.Longitude, longitudeRule),
		})
	case p.Longitude != "" && p.Latitude == "":
		return v.ask(ctx, question{
			text: "Latitude, such as 49.731N", flag: "--latitude", accept: storeIfValid(&p.Latitude, latitudeRule),
		})
	case p.Grid+p.Latitude != "":
		return nil
	}
	v.say("\nWhere is the antenna? Give a grid locator (JN49lr), or latitude and longitude\n" +
		"(49.731N 8.956E). The position is sent with every frame.")
	err := v.ask(ctx, question{
		text: "Grid or position", flag: "--grid (or --latitude and --longitude)", accept: p.setPosition,
	})
	if err != nil || p.SDR != "" {
		return err
	}
	return v.altitude(ctx, p)
}

func (v *Interview) altitude(ctx context.Context, p *Plan) error {
	if p.Altitude != "" {
		return nil
	}
	return v.ask(ctx, question{
		text: "Metres above sea level", fallback: "0", accept: storeIfValid(&p.Altitude, altitudeRule),
	})
}

func (p *Plan) setPosition(answer string) error {
	if answer = strings.TrimSpace(answer); answer != "" &&
		unicode.IsLetter(rune(answer[0])) && !strings.ContainsAny(answer, " ,;") {
		return storeIfValid(&p.Grid, gridRule)(answer)
	}
	latitude, longitude, ok := config.SplitPosition(answer)
	if !ok {
		return errors.New(`write a locator such as JN49lr, or both coordinates, ` +
			`such as 49.731N 8.956E or 49°43'52"N 8°57'22"E`)
	}
	_, err := parseFragment(coordinatesRule, latitude, longitude)
	if err == nil {
		p.Latitude, p.Longitude = latitude, longitude
	}
	return err
}

var deviceForm = regexp.MustCompile(`^(/|\\\\|(?i:COM\d+):?$)`)

func (v *Interview) source(ctx context.Context, p *Plan) error {
	if p.TCP+p.Serial != "" {
		return nil
	}
	found := v.TNCs()
	q := question{text: "TNC", flag: "--sdr, --tcp or --serial"}
	v.say("\nWhere do frames come from? Give a modem's KISS port (127.0.0.1:8001 for\n"+
		"Direwolf) or a serial device (%s).", platform.SerialExample())
	if runtime.GOOS == "windows" {
		v.say("For UZ7HO's soundmodem, switch on its KISS server and give 127.0.0.1:8100.")
	} else {
		v.say(`For an RTL-SDR, press Ctrl-C, plug it in, and run "sidsd init --sdr 0".`)
	}
	if len(found) > 0 {
		v.say("Or choose by number from what is on this computer:")
		// A serial port may be anything, such as a rig's control port.
		if !v.Yes || !deviceForm.MatchString(found[0].Address) {
			q.fallback = "1"
		}
	}
	for i, tnc := range found {
		v.say("  %d  %s  (%s)", i+1, escape.Printable(tnc.Address, 200), tnc.Description)
	}
	q.accept = func(answer string) error {
		if n, err := strconv.Atoi(answer); err == nil && n >= 1 && n <= len(found) {
			answer = found[n-1].Address
		} else if err == nil && n >= 1024 {
			answer = "127.0.0.1:" + answer
		}
		if deviceForm.MatchString(answer) {
			return storeIfValid(&p.Serial, serialRule)(answer)
		}
		return storeIfValid(&p.TCP, tcpRule)(answer)
	}
	if err := v.ask(ctx, q); err != nil || p.Serial == "" || p.Baud != "" {
		return err
	}
	return v.ask(ctx, question{
		text:     "Speed of the serial port (not of the radio link)",
		fallback: "9600", accept: storeIfValid(&p.Baud, baudRule),
	})
}

func (v *Interview) satellites(ctx context.Context, p *Plan, known *library) error {
	for offerAll := true; offerAll || len(p.Satellites) == 0 && !p.Discover; offerAll = false {
		if len(p.Satellites) == 0 && !p.Discover {
			if err := v.chooseSatellites(ctx, p, known, offerAll); err != nil {
				return err
			}
		}
		if p.Discover {
			if err := v.discover(ctx, p); err != nil {
				return err
			}
		}
	}
	for i := range p.Satellites {
		if err := v.describe(ctx, &p.Satellites[i]); err != nil {
			return err
		}
	}
	return nil
}

func (v *Interview) chooseSatellites(ctx context.Context, p *Plan, known *library, offerAll bool) error {
	q := question{text: "Satellites, with commas between", flag: "--satellite"}
	v.say("\nWhich satellites do you receive?")
	if offerAll && !v.Yes { // Nobody gets the downloads without asking for them.
		q.fallback = "all"
		v.say("  all  Every satellite that I can hear. sidsd finds them in the public lists.")
	}
	v.say("These are built in, and can be given by name: %s.", names(builtIn(), ", "))
	if len(v.SatYAML) > 0 {
		v.say("Any other that gr-satellites knows can be given by name or NORAD id.")
	} else {
		v.say("For any other, give the path of its gr-satellites SatYAML file.")
	}
	q.accept = func(answer string) error {
		take := func(words []string) (err error) {
			words, p.Discover = withoutAll(words)
			p.Satellites, err = known.add(nil, words)
			return err
		}
		err := take(strings.Split(strings.Trim(answer, ", "), ","))
		if err != nil && !strings.Contains(answer, ",") && take(strings.Fields(answer)) == nil {
			return nil
		}
		return err
	}
	return v.ask(ctx, q)
}

// describe asks what a SatYAML file leaves open.
func (v *Interview) describe(ctx context.Context, s *Satellite) error {
	if len(s.Downlinks) > 1 && !s.Switches {
		v.say("\n%s sends on several frequencies:", s.Name)
		for i, d := range s.Downlinks {
			v.say("  %d  %s  (%s)", i+1, d.Frequency, d.Name)
		}
		err := v.ask(ctx, question{text: "Which do you listen to", fallback: "1", accept: func(answer string) error {
			n, err := strconv.Atoi(answer)
			if err != nil || n < 1 || n > len(s.Downlinks) {
				return fmt.Errorf("give a number from 1 to %d", len(s.Downlinks))
			}
			s.Downlinks = slices.Concat(s.Downlinks[n-1:n], s.Downlinks[:n-1], s.Downlinks[n:])
			return nil
		}})
		if err != nil {
			return err
		}
	}
	if len(s.Callsigns) > 0 || s.Prefix != "" {
		return nil
	}
	v.say("\nWhich AX.25 callsign does %s send? Without one,\n%s, even local APRS.", s.Name, takesAll)
	return v.ask(ctx, question{text: "Its callsign", fallback: "none", accept: func(answer string) error {
		if isNone(answer) {
			return nil
		}
		calls := strings.Fields(strings.ToUpper(strings.ReplaceAll(answer, ",", " ")))
		for _, call := range calls {
			if _, err := parseFragment(matchRule, call); err != nil {
				return err
			}
		}
		s.Callsigns = calls
		return nil
	}})
}

func (v *Interview) destinations(ctx context.Context, p *Plan) (err error) {
	if len(p.URLs) > 0 {
		for i := range p.Satellites {
			p.Satellites[i].Servers = nil
		}
		return nil
	}
	v.say("\nWhere should frames go? SatNOGS DB is a public database for all satellites.\n" +
		"Your callsign and position go there with each frame.")
	if p.SatNOGS, err = v.confirm(ctx, "Send to SatNOGS DB?", "yes"); err != nil {
		return err
	}
	for i, s := range p.Satellites {
		p.Satellites[i].Servers = nil
		if p.Discover { // An operator's server would get every satellite's frames.
			continue
		}
		for _, address := range s.Servers {
			v.say("\nAn operator's server may want you to register first, and refuse or drop your\n"+
				"frames until then. Ask %s's team before you say yes.", s.Name)
			text := fmt.Sprintf("Send %s's frames to its operator at %s?", s.Name, host(address))
			if yes, err := v.confirm(ctx, text, "yes"); err != nil {
				return err
			} else if yes {
				p.Satellites[i].Servers = append(p.Satellites[i].Servers, address)
			}
		}
	}
	q := question{text: "URL of another SiDS server", fallback: "none"}
	if len(p.servers()) == 0 {
		q = question{text: "URL of the SiDS server to send to", flag: "--url"}
	}
	q.accept = func(answer string) error {
		if q.flag == "" && isNone(answer) {
			return nil
		}
		_, err := parseFragment(urlRule, answer)
		if err == nil {
			p.URLs = []string{answer}
		}
		return err
	}
	return v.ask(ctx, q)
}
