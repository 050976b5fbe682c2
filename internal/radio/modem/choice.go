// Package modem says which installed program decodes a satellite, and runs it on one channel of an SDR.
//
//	Installed ─ Choose ─► Choice ─► Modem: 48 kHz to its standard input, KISS back
//
// The user's own modems come first, then Direwolf, then gr-satellites.
package modem

import (
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/track"
)

// Rate is the samples a second that every modem is given, as signed 16 bits, little-endian.
const Rate = 48_000

// fastest is the highest speed that fits such a channel.
const fastest = 24_000

// The names of the built-in modems.
const (
	Direwolf     = "direwolf"
	GRSatellites = "gr-satellites"
)

// A Choice is a modem, set up for one downlink. It is comparable, and the same after a reload that leaves it alone.
type Choice struct {
	Name   string
	Signal config.Signal // what it will decode
	IQ     bool          // it reads I and Q, and not FM audio
	Width  track.Hertz   // of the channel that it needs

	program      string // its path
	own          string // the command of a modem of the user's, with a NUL between arguments
	satYAML      string // gr-satellites' file for the satellite, if it has one
	transmitters string // those of that file that are to be decoded, a line each
}

// Modems are the programs that a config can use, as they were installed at one moment.
type Modems struct {
	config       *config.Config
	direwolf, gr string // paths; empty if absent
	described    []description
	failed       []failure
}

// Installed looks for the modems. It starts none.
func Installed(cfg *config.Config) *Modems {
	m := &Modems{config: cfg, described: descriptions(cfg.Directory), failed: readFailures(cfg.StateDir)}
	if runtime.GOOS != "windows" { // They are fed through /dev.
		m.direwolf, m.gr = find(cfg, "direwolf"), find(cfg, "gr_satellites")
	}
	return m
}

// find returns a program's path, or "".
func find(cfg *config.Config, program string) string {
	if strings.ContainsAny(program, `/\`) && !filepath.IsAbs(program) {
		program, _ = filepath.Abs(filepath.Join(cfg.Folder(), program))
	}
	path, err := exec.LookPath(program)
	if err != nil {
		return ""
	}
	return path
}

// Names returns those of all modems, whether or not they are installed, in the order that they are tried.
func (m *Modems) Names() (names []string) {
	for _, own := range m.config.Modems {
		names = append(names, own.Name)
	}
	return append(names, Direwolf, GRSatellites)
}

// Has reports whether a modem's program is there.
func (m *Modems) Has(name string) bool { return m.WhyAbsent(name) == nil }

// WhyAbsent says how to get a modem's program, or is nil if that is there.
func (m *Modems) WhyAbsent(name string) error {
	for _, own := range m.config.Modems {
		if own.Name == name && find(m.config, own.Command[0]) == "" {
			return fmt.Errorf("the program %q of modem %s is not there; install it, or give its full path",
				own.Command[0], name)
		} else if own.Name == name {
			return nil
		}
	}
	switch {
	case name == Direwolf && m.direwolf != "", name == GRSatellites && m.gr != "":
		return nil
	case runtime.GOOS == "windows":
		return fmt.Errorf("sidsd cannot run %s on Windows; add a modem under modems", name)
	case name == GRSatellites:
		return errors.New(`gr-satellites is not installed; run "sudo apt install gr-satellites gnuradio"`)
	}
	return errors.New(`direwolf is not installed; run "sudo apt install direwolf"`)
}

// Choose returns the modem for a satellite's downlink, or says why there is none.
// wanted narrows the signals that may be chosen, and may be nil.
func (m *Modems) Choose(s *catalog.Satellite, d catalog.Downlink, wanted func(config.Signal) bool) (Choice, error) {
	var refusal error
	for _, c := range m.Candidates(s, d) {
		switch failed := m.failure(c, s.NORAD); {
		case wanted != nil && !wanted(c.Signal):
			refusal = errors.New("follow.modes leaves out " + c.Signal.Cell())
		case c.program == "":
			refusal = m.WhyAbsent(c.Name)
		case failed != nil:
			refusal = fmt.Errorf(`%s cannot start for it: %s; upgrade %[1]s, or try again with "sidsd check"`,
				c.Name, strings.ReplaceAll(failed.Reason, "; ", ", "))
		default:
			return c, nil
		}
	}
	switch signal := d.Signals()[0]; {
	case refusal != nil:
		return Choice{}, refusal
	case signal.Mode == "" || signal.Baud == 0:
		return Choice{}, errors.New(`its mode and speed are not known; write them, like "mode: FSK 9600"`)
	default:
		return Choice{}, fmt.Errorf("no modem decodes %s in a channel of 48 kHz; add one under modems", signal.Cell())
	}
}

// NameFor returns the modem of a satellite's first downlink in a band that has one, or "". The satellite may be nil.
func (m *Modems) NameFor(s *catalog.Satellite, band config.Band) string {
	for i := 0; s != nil && i < len(s.Downlinks); i++ {
		if c, err := m.Choose(s, s.Downlinks[i], nil); err == nil && band.Holds(s.Downlinks[i].Frequency) {
			return c.Name
		}
	}
	return ""
}

// Candidates returns the modems that could decode a downlink, the best first, whether or not they work here.
func (m *Modems) Candidates(s *catalog.Satellite, d catalog.Downlink) (choices []Choice) {
	signals := slices.DeleteFunc(d.Signals(), func(s config.Signal) bool { return s.Baud > fastest })
	for _, own := range m.config.Modems {
		for _, signal := range signals {
			if slices.ContainsFunc(own.Modes, func(mode config.Signal) bool { return mode.Covers(signal) }) {
				choices = append(choices, Choice{
					Name: own.Name, Signal: signal, IQ: own.IQ, Width: width(signal),
					program: find(m.config, own.Command[0]), own: strings.Join(own.Command, "\x00"),
				})
			}
		}
	}
	file, transmitters := m.transmitters(s, d)
	for _, signal := range direwolfSignals(signals, transmitters) {
		choices = append(choices, Choice{Name: Direwolf, Signal: signal, Width: width(signal), program: m.direwolf})
	}
	gr := Choice{Name: GRSatellites, IQ: true, program: m.gr, satYAML: file}
	for _, t := range slices.Backward(transmitters) {
		gr.Signal, gr.Width = t.Signal, max(gr.Width, width(t.Signal))
		gr.transmitters += t.name + "\n"
	}
	if len(transmitters) > 0 {
		return append(choices, gr)
	}
	for _, signal := range signals {
		if gr.Signal, gr.Width, gr.satYAML = signal, width(signal), ""; len(namedFramings(signal)) > 0 {
			choices = append(choices, gr)
		}
	}
	return choices
}

var (
	afskMode  = regexp.MustCompile(`(?i)^(AFSK|APRS|packet)?( ?AX\.?25)?$`)
	g3ruhMode = regexp.MustCompile(`(?i)^(G?[FM]SK|packet)?( ?AX\.?25)?( ?G3RUH)?$`)
)

// DirewolfDecodes goes by a mode's name alone. A bare "GMSK 9600" is usually AX.25, though not always.
func DirewolfDecodes(s config.Signal) bool {
	switch s.Baud {
	case 1200:
		return afskMode.MatchString(s.Mode)
	case 2400: // At this speed most are not.
		return g3ruhMode.MatchString(s.Mode) && strings.Contains(strings.ToUpper(s.Mode), "G3RUH")
	case 4800, 9600, 19200:
		return g3ruhMode.MatchString(s.Mode)
	}
	return false
}

// direwolfSignals goes by gr-satellites' description where there is one, since that names the framing.
func direwolfSignals(listed []config.Signal, described []transmitter) (signals []config.Signal) {
	if len(described) == 0 {
		return slices.DeleteFunc(slices.Clone(listed), func(s config.Signal) bool { return !DirewolfDecodes(s) })
	}
	for _, t := range described {
		afsk := t.Mode == "AFSK" && t.framing == "AX.25" && t.Baud == 1200
		g3ruh := t.Mode == "FSK" && t.framing == "AX.25 G3RUH"
		if afsk || g3ruh && DirewolfDecodes(config.Signal{Mode: "G3RUH", Baud: t.Baud}) {
			signals = append(signals, t.Signal)
		}
	}
	return signals
}

// width is that of the filter with which a mode decodes best. A signal that deviates more gets a wider one.
func width(s config.Signal) track.Hertz {
	hertz, mode := max(1.25*s.Baud, s.Baud+2400), strings.ToUpper(s.Mode)
	switch {
	case s.Baud == 0:
		hertz = 20_000
	case strings.Contains(mode, "MANCHESTER"):
		hertz = 3*s.Baud + 1000
	case strings.Contains(mode, "PSK"):
		hertz = 1.4*s.Baud + 1000
	case s.Baud == 1200 && afskMode.MatchString(mode):
		hertz = 9_000
	case strings.Contains(mode, "AFSK"), strings.Contains(mode, "SUBAUDIO"), mode == "DUV":
		hertz = 13_000
	}
	return track.Hertz(min(hertz, 40_000))
}
