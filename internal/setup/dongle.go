package setup

import (
	"cmp"
	"context"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/support/escape"
)

// findDongles lists the RTL-SDRs on Linux's USB, or else an rtl_tcp that listens on its usual port.
func findDongles(root fs.FS) (found []TNC) {
	value := func(folder, name string) string { return strings.TrimSpace(read(root, path.Join(folder, name))) }
	folders, _ := fs.Glob(root, "sys/bus/usb/devices/*")
	var serials []string
	for _, folder := range folders {
		if id := value(folder, "idVendor") + ":" + value(folder, "idProduct"); id == "0bda:2838" || id == "0bda:2832" {
			serials = append(serials, value(folder, "serial"))
			found = append(found, TNC{"0", "an RTL-SDR, " + escape.Printable(cmp.Or(value(folder, "product"), id), 60)})
		}
	}
	// The order of several may change at each boot, but their serials do not. Most have the same one, which rtl_tcp
	// would also take for an index.
	for i, serial := range serials {
		if len(serials) > 1 && strings.Trim(serial, "01") != "" && !slices.Contains(serials[i+1:], serial) {
			found[i].Address = serial
		}
	}
	if listening(root, 1234) { // It has the dongle, if there is one.
		return []TNC{{"127.0.0.1:1234", "a program on rtl_tcp's port"}}
	}
	return found
}

// offerDongle takes the first dongle that is found, unless a TNC was named or a modem is set up here.
// It reports whether the person has yet to agree.
func (v *Interview) offerDongle(p *Plan) (offered bool) {
	if p.SDR+p.TCP+p.Serial+p.Baud+p.Rigctld != "" || v.Dongles == nil {
		return false
	}
	dongles, tncs := v.Dongles(), v.TNCs()
	modemRuns := slices.ContainsFunc(tncs, func(t TNC) bool {
		return !deviceForm.MatchString(t.Address) && (v.Yes || t.Description != idleDirewolf)
	})
	if len(dongles) == 0 || modemRuns || p.Band != "" && v.Echo && !v.Yes {
		return false
	}
	p.SDR = dongles[0].Address
	v.say("Found %s.", dongles[0].Description)
	return true
}

// withDongle is the whole interview for a station with a dongle. It leaves p.SDR empty if the person declines that.
func (v *Interview) withDongle(ctx context.Context, p *Plan, offered bool) error {
	if len(p.Satellites) == 0 && len(p.Directory) == 0 {
		v.say("sidsd will listen for every satellite in the public lists, which it downloads daily\n" +
			"from www.ne.jp and db.satnogs.org.")
	}
	if len(p.URLs) == 0 {
		v.say("It will send what it hears to SatNOGS DB, a public database, with your callsign and\n" +
			"position. Ctrl-C leaves now, and writes nothing.")
	}
	placed := p.Grid+p.Latitude+p.Longitude != ""
	if err := v.station(ctx, p); err != nil {
		return err
	}
	q := question{text: "Band of the antenna, 2m or 70cm", fallback: "70cm", accept: storeIfValid(&p.Band, bandRule)}
	if offered {
		q.text += ` ("tnc" to use no dongle)`
		q.accept = func(answer string) error {
			// A script that was written before there were dongles answers another question here.
			scripted := v.Echo && !v.Yes && (v.last == "" || !isBand(answer))
			if scripted || strings.EqualFold(answer, "tnc") {
				p.SDR, v.again = "", !strings.EqualFold(answer, "tnc")
				return nil
			}
			return storeIfValid(&p.Band, bandRule)(answer)
		}
	}
	if p.Band == "" {
		if err := v.ask(ctx, q); err != nil || p.SDR == "" && placed {
			return err
		} else if p.SDR == "" {
			return v.altitude(ctx, p)
		}
	}
	if p.Discover = p.Discover || len(p.Satellites) == 0; len(p.Directory) == 0 {
		p.Directory = slices.Clone(publicLists) // They also say each satellite's mode.
	}
	p.SatNOGS = len(p.URLs) == 0
	for i := range p.Satellites {
		p.Satellites[i].Servers = nil
	}
	return nil
}

func isBand(text string) bool {
	_, err := parseFragment(bandRule, text)
	return err == nil
}

func sdrRule(address string) string {
	if strings.Contains(address, ":") {
		return "sources: {name: x, sdr: {rtl_tcp: %s}}"
	}
	return "sources: {name: x, sdr: {device: %s}}"
}

func (p *Plan) renderDongle(out *yamlWriter) {
	out.line("\nsources:\n  - name: dongle\n    sdr:")
	if strings.Contains(p.SDR, ":") {
		out.line("      rtl_tcp: %s", p.SDR)
	} else {
		out.line("      device: %s   # its index or serial", p.SDR)
	}
	out.line("      # channels: 4   # satellites at once\n" +
		"      # bias_tee: true   # only to power an amplifier through the cable")
}
