package config

import (
	"fmt"
	"math"
	"net"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/hamlib"
)

// Follow says what a source does about the passes.
type Follow struct {
	MinElevation track.Degrees // Of a pass's peak.
	Modes        []Signal      // What its modem decodes; empty for anything.
	Blocked      []Obstacle    // What hides the sky from its antenna.
	Learn        bool          // Among equal priorities, it prefers the satellites that it hears.

	Tune     bool
	Step     track.Hertz
	RigMode  string // Empty to leave it.
	Passband track.Hertz

	Steer   bool
	Rotator Rotator

	Command []string // It runs in the config's folder.
}

// Decodes reports whether the source's modes name a signal. What they leave to Direwolf is package modem's to say.
func (f *Follow) Decodes(signal Signal) bool {
	return len(f.Modes) == 0 || slices.ContainsFunc(f.Modes, func(mode Signal) bool { return mode.Covers(signal) })
}

// NamesDirewolf reports whether the modes have "direwolf", which stands for all that Direwolf
// decodes, for a speed. With 0, any speed will do.
func (f *Follow) NamesDirewolf(baud float64) bool {
	return slices.ContainsFunc(f.Modes, func(mode Signal) bool {
		return isDirewolf(mode) && (mode.Baud == 0 || baud == 0 || mode.Baud == baud)
	})
}

func isDirewolf(mode Signal) bool {
	return strings.EqualFold(strings.ReplaceAll(mode.Mode, " ", ""), "direwolf")
}

// Uses reports whether the pass's command has a placeholder.
func (f *Follow) Uses(placeholder string) bool {
	return slices.ContainsFunc(f.Command, func(arg string) bool { return strings.Contains(arg, "{"+placeholder+"}") })
}

// Rotator says how one can turn. The pairs for Park and Speed are azimuth and elevation.
type Rotator struct {
	Azimuth, Elevation [2]track.Degrees // The ends of its travel.
	Speed              [2]track.Degrees // In a second.
	Tolerance          track.Degrees
	Park               *[2]track.Degrees
}

// readFollow returns nil if the source has no such key, and no SDR.
func readFollow(source *table, s *Source) *Follow {
	if source.get("follow") == nil && s.SDR == nil {
		return nil
	}
	t := source.table("follow")
	f := &Follow{
		MinElevation: optional(t, "min_elevation", 0, angle(0, 90)),
		Modes:        list(t, "modes", parseSignal),
		Blocked:      readBlocked(t),
		Learn:        optional(t, "learn", true, parseBool),
		Tune:         optional(t, "tune", false, parseBool),
		Step:         optional(t, "step", 10, width(1, 25_000)),
		RigMode:      optional(t, "rig_mode", "", parseRigMode),
		Passband:     optional(t, "passband", 0, width(50, 1_000_000)),
		Steer:        optional(t, "steer", false, parseBool),
		Rotator:      readRotator(t),
		Command:      readCommand(t, passPlaceholders...),
	}
	if f.Tune && s.Rigctld == "" {
		source.missing("rigctld", "follow.tune needs it, so write it like 127.0.0.1:4532")
	}
	if f.Steer && s.Rotctld == "" {
		source.missing("rotctld", "follow.steer needs it, so write it like 127.0.0.1:4533")
	}
	if f.Passband != 0 && f.RigMode == "" {
		t.missing("rig_mode", "a passband is set along with the mode, so write it like FM")
	}
	return f
}

func readRotator(t *table) Rotator {
	m := Rotator{
		Azimuth: pair(t, "azimuth", [2]track.Degrees{0, 360}, angle(-360, 720),
			"the two ends of the rotator's travel, like [0, 450]"),
		Elevation: pair(t, "elevation", [2]track.Degrees{0, 90}, angle(-90, 180),
			"its two ends, like [0, 180], or [0, 0] for none"),
		Speed: pair(t, "speed", [2]track.Degrees{6, 2.7}, angle(0.2, 360),
			"degrees a second in azimuth and in elevation, like [6, 2.7]"),
		Tolerance: optional(t, "tolerance", 5, angle(0.1, 15)),
	}
	if m.Azimuth[0] >= m.Azimuth[1] {
		t.fail("azimuth",
			"does not run upwards; write the lower end first, and a stop in the south as [-180, 180] or [180, 540]")
	}
	if m.Elevation[0] > m.Elevation[1] {
		t.fail("elevation", "does not run upwards; write the lower end first")
	}
	if t.get("park") == nil {
		return m
	}
	m.Park = new(pair(t, "park", [2]track.Degrees{}, angle(-360, 720), "an azimuth and an elevation, like [180, 0]"))
	for i, travel := range [][2]track.Degrees{m.Azimuth, m.Elevation} {
		if len(t.faulty) == 0 && (m.Park[i] < travel[0] || m.Park[i] > travel[1]) {
			t.fail("park", "%g is outside the rotator's travel of %g to %g; park it within that",
				m.Park[i], travel[0], travel[1])
		}
	}
	return m
}

// pair reads a list of two angles, giving fallback if it is absent or wrong.
func pair(t *table, key string, fallback [2]track.Degrees, parse parser[track.Degrees], what string) [2]track.Degrees {
	if t.get(key) == nil {
		return fallback
	}
	if len(asList(t.get(key))) != 2 {
		t.fail(key, "needs two numbers; write %s", what)
		return fallback
	}
	if values := list(t, key, parse); len(values) == 2 {
		return [2]track.Degrees(values)
	}
	return fallback
}

func angle(low, high float64) parser[track.Degrees] {
	return func(text string) (track.Degrees, error) {
		fix := fmt.Sprintf("write degrees from %g to %g", low, high)
		value, err := ParseNumber(strings.TrimRight(text, "°º"), fix)
		if err == nil && (value < low || value > high) {
			err = fmt.Errorf("cannot be %s; %s", quote(text), fix)
		}
		return track.Degrees(value), err
	}
}

// width reads a small difference of frequencies.
func width(low, high float64) parser[track.Hertz] {
	return func(text string) (track.Hertz, error) {
		number, unit := splitUnit(text)
		fix := fmt.Sprintf(`write from %g Hz to %g kHz, like "100 Hz" or "12.5 kHz"`, low, high/1000)
		value, err := ParseNumber(number, fix)
		hertz := value * hertzPer[unit]
		if err == nil && (hertz < low || hertz > high || math.Abs(hertz-math.Round(hertz)) > 1e-6) {
			err = fmt.Errorf("cannot be %s; %s", quote(text), fix)
		}
		return track.Hertz(math.Round(hertz)), err
	}
}

func parseRigMode(text string) (string, error) {
	return strings.ToUpper(text), hamlib.CheckMode(strings.ToUpper(text))
}

// checkSharing keeps a source that follows from fighting an earlier one over a device.
func checkSharing(t *table, s *Source, earlier []Source) {
	for _, other := range earlier {
		switch {
		case s.Follow == nil || other.Follow == nil:
		case SameAddress(s.Rigctld, other.Rigctld) && (s.Follow.Tune || other.Follow.Tune):
			t.fail("follow", "source %s follows with the same rig, which can be on one frequency only; "+
				"keep follow on one of them", other.Name)
		case SameAddress(s.Rotctld, other.Rotctld) && s.Follow.Steer && other.Follow.Steer:
			if !describesRotator(t) {
				s.Follow.Rotator = other.Follow.Rotator
			} else if !reflect.DeepEqual(s.Follow.Rotator, other.Follow.Rotator) {
				t.fail("follow", "describes the rotator differently from source %s, which shares it; "+
					"write azimuth, elevation, speed, tolerance and park there only", other.Name)
			}
		}
	}
}

func describesRotator(source *table) bool {
	keys, _ := source.get("follow").(map[string]any)
	return keys["azimuth"] != nil || keys["elevation"] != nil ||
		keys["speed"] != nil || keys["tolerance"] != nil || keys["park"] != nil
}

// SameAddress reports whether two of host:port are plainly one, counting all names
// for this computer as the same. An empty one is like no other.
func SameAddress(a, b string) bool {
	plain := func(address string) string {
		host, port, _ := net.SplitHostPort(strings.ToLower(address))
		if ip := net.ParseIP(host); host == "localhost" || ip.IsUnspecified() || host == "127.0.0.1" || host == "::1" {
			host = ""
		}
		return host + ":" + strings.TrimLeft(port, "0")
	}
	return a != "" && b != "" && plain(a) == plain(b)
}

// Folder is where the config's relative paths start, and where its commands run.
func (c *Config) Folder() string { return filepath.Dir(c.Path) }
