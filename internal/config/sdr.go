package config

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// SDR is a receiver that gives samples. Exactly one of Device, RTLTCP and Command is set.
type SDR struct {
	Device  string   // An RTL-SDR's index or serial.
	RTLTCP  string   // host:port
	Command []string // It writes samples to its standard output.
	Format  string   // Of those, by SigMF's name.

	Rate     int      // Samples a second.
	Gain     *float64 // Decibels; nil to have it chosen.
	PPM      *float64 // How fast its crystal is; nil to have it measured.
	Channels int
	BiasTee  bool

	Record      string // RecordNone, or one of its kind.
	RecordLimit int64  // Bytes, of all its recordings.
}

// Which passes are recorded.
const (
	RecordNone      = "none"
	RecordUndecoded = "undecoded"
	RecordAll       = "all"
)

// A Modem is a program of the user's that decodes an SDR's channel.
type Modem struct {
	Name    string
	Modes   []Signal
	IQ      bool // It reads I and Q, and not FM audio.
	Command []string
}

func (s *SDR) address() string {
	switch {
	case s.Device != "":
		return "RTL-SDR " + s.Device
	case len(s.Command) > 0:
		return s.Command[0]
	}
	return s.RTLTCP
}

// readSDR returns nil if the source has no such key.
func readSDR(source *table) *SDR {
	if source.get("sdr") == nil {
		return nil
	}
	t := source.table("sdr")
	s := &SDR{
		Device:  optional(t, "device", "", parseDevice),
		RTLTCP:  optional(t, "rtl_tcp", "", parseHostPort),
		Command: readCommand(t, "frequency", "rate"),
		Format:  optional(t, "format", "cu8", oneOf("cu8", "ci8", "ci16_le", "cf32_le")),

		Rate:     optional(t, "rate", 2_400_000, parseSampleRate),
		Gain:     optional(t, "gain", nil, autoOr("db", -10, 60, "decibels, such as 37")),
		PPM:      optional(t, "ppm", nil, autoOr("ppm", -200, 200, "the crystal's error, such as -12.5")),
		Channels: optional(t, "channels", 4, between(1, 32)),
		BiasTee:  optional(t, "bias_tee", false, parseBool),

		Record:      optional(t, "record", RecordNone, oneOf(RecordNone, RecordUndecoded, RecordAll)),
		RecordLimit: optional(t, "record_limit", 2<<30, parseRecordLimit),
	}
	checkSDR(t, s)
	return s
}

func checkSDR(t *table, s *SDR) {
	kinds := slices.DeleteFunc([]string{"device", "rtl_tcp", "command"}, func(key string) bool { return !t.has(key) })
	switch {
	case len(kinds) == 0:
		t.missing("device", `write "device: 0" for the first RTL-SDR, or use rtl_tcp or command`)
	case len(kinds) > 1:
		t.fail("", "has both %s and %s; keep one, or make two sources", kinds[0], kinds[1])
	case kinds[0] == "command":
		if len(s.Command) == 0 && len(t.faulty) == 0 {
			t.fail("command", "is empty; write the program and its arguments")
		}
		if !t.has("format") {
			t.missing("format", "say what the command writes: cu8, ci8, ci16_le or cf32_le")
		}
		if s.Gain != nil {
			t.fail("gain", "cannot be set for a command; give it as one of the command's own arguments")
		}
		if s.BiasTee {
			t.fail("bias_tee", "cannot be set for a command; give it as one of the command's own arguments")
		}
	default:
		if s.Format != "cu8" {
			t.fail("format", "has no effect on an RTL-SDR, which gives cu8; remove it")
		}
		if offered := s.Rate > 225_000 && s.Rate <= 300_000 || s.Rate > 900_000 && s.Rate <= 3_200_000; !offered {
			t.fail("rate", "%d is not one that an RTL-SDR offers; "+
				"write 225001 to 300000, or 900001 to 3200000, and at best 2400000", s.Rate)
		}
	}
}

// checkBesideSDR refuses the keys that are for a rig.
func checkBesideSDR(t *table, s *Source) {
	for key, given := range map[string]bool{"rigctld": s.Rigctld != "", "rig_offset": s.RigOffset != 0} {
		if given {
			t.fail(key, "has no effect on a source with sdr, which sidsd tunes itself; remove it")
		}
	}
	if len(s.Follow.Command) > 0 {
		t.fail("follow", "has a command, but sidsd starts an SDR's modems itself; put your own under modems")
	}
}

func parseDevice(text string) (string, error) {
	if strings.HasPrefix(text, "-") {
		return "", fmt.Errorf("cannot be %s; write 0 for the first RTL-SDR, or its serial", quote(text))
	}
	return parseName(text)
}

func parseSampleRate(text string) (int, error) {
	const fix = `write samples a second, like 2400000 or "2.4 MS/s"`
	number, unit := splitUnit(strings.TrimSuffix(strings.ToLower(text), "/s"))
	scale, known := map[string]float64{"": 1, "k": 1e3, "m": 1e6}[strings.TrimRight(unit, "sphz")]
	value, err := ParseNumber(number, fix)
	if value *= scale; err == nil && (!known || value < 200_000 || value > 20e6) {
		err = fmt.Errorf("cannot be %s; %s, from 200000 to 20000000", quote(text), fix)
	}
	return int(math.Round(value)), err
}

// autoOr reads a number, with or without its unit, or gives nil for "auto".
func autoOr(unit string, low, high float64, what string) parser[*float64] {
	return func(text string) (*float64, error) {
		if strings.EqualFold(text, "auto") {
			return nil, nil
		}
		fix := fmt.Sprintf("write auto, or %s, from %g to %g", what, low, high)
		value, err := ParseNumber(strings.TrimSuffix(strings.ToLower(text), unit), fix)
		if err == nil && (value < low || value > high) {
			err = fmt.Errorf("cannot be %s; %s", quote(text), fix)
		}
		return &value, err
	}
}

func parseRecordLimit(text string) (int64, error) {
	size, err := parseSize(text)
	if err == nil && size == 0 {
		err = errors.New("cannot be 0, since recordings would fill the disk; write a size such as 2 GiB")
	}
	return size, err
}

func readModems(entries []*table) (modems []Modem) {
	names := unique{}
	for _, t := range entries {
		m := Modem{
			Name:    names.name(t),
			Modes:   list(t, "modes", parseSignal),
			IQ:      required(t, "input", "write fm if it reads audio, or iq", oneOf("fm", "iq")) == "iq",
			Command: readCommand(t, "port", "norad", "name", "frequency", "mode", "baud"),
		}
		if strings.EqualFold(m.Name, "direwolf") || strings.EqualFold(m.Name, "gr-satellites") {
			t.fail("name", "is that of a built-in modem; choose another, such as my-%s", m.Name)
		}
		if len(m.Modes) == 0 && len(t.faulty) == 0 {
			t.missing("modes", "say what it decodes, like [BPSK 1200]")
		}
		if !slices.ContainsFunc(m.Command, func(arg string) bool { return strings.Contains(arg, "{port}") }) {
			t.fail("command", `has no {port}; tell the modem to serve KISS there, like [mymodem, --kiss, "{port}"]`)
		}
		modems = append(modems, m)
	}
	return modems
}
