package setup

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/sidsd/sidsd/internal/sky/directory"
	"github.com/sidsd/sidsd/internal/support/platform"
)

func builtIn() []Satellite {
	return []Satellite{
		{Name: "UWE-3", NORAD: 39446, Downlinks: []Downlink{{Frequency: "437.385 MHz"}}, Callsigns: []string{"DP0UWG"}},
		{Name: "UWE-4", NORAD: 43880, Downlinks: []Downlink{{Frequency: "435.600 MHz"}}, Callsigns: []string{"DP0UWH"}},
		{
			Name: "Foresail-1p", Aliases: []string{"98467"}, NORAD: 66778,
			Downlinks: []Downlink{{Frequency: "437.125 MHz"}},
			Prefix:    "66 4F 48 32 46 31 53", Note: "Its frames are not AX.25: " +
				"they start with the byte 66 and the letters OH2F1S.",
		},
		{
			Name: "ISS", Aliases: []string{"ARISS", "Zarya"}, NORAD: 25544,
			Downlinks: []Downlink{{Frequency: "437.825 MHz"}, {Frequency: "145.825 MHz"}}, Switches: true,
			Callsigns: []string{"RS0ISS", "NA1SS", "ARISS"}, Note: "The packet digipeater. " +
				"It moves between the two, so Doppler needs the source's band or rig.",
		},
	}
}

// A library finds satellites. It reads the installed files only if it has to.
type library struct {
	folders   []string
	installed []Satellite
}

func (l *library) all() []Satellite {
	if l.installed == nil {
		l.installed = builtIn()
		for _, folder := range l.folders {
			entries, _ := os.ReadDir(folder) // gr-satellites is optional.
			for _, entry := range entries {
				s, err := readSatYAML(filepath.Join(folder, entry.Name()))
				same := func(known Satellite) bool {
					return known.called(s.Name) && known.called(strconv.Itoa(s.NORAD))
				}
				if err == nil && !slices.ContainsFunc(l.installed, same) {
					l.installed = append(l.installed, s)
				}
			}
		}
	}
	return l.installed
}

func (s Satellite) called(name string) bool {
	name = directory.Fold(name)
	same := func(other string) bool { return directory.Fold(other) == name }
	return name != "" && (same(s.Name) || same(strconv.Itoa(s.NORAD)) || slices.ContainsFunc(s.Aliases, same))
}

// find takes a name, a NORAD id or the path of a SatYAML file.
func (l *library) find(name string) (Satellite, error) {
	if extension := strings.ToLower(filepath.Ext(name)); extension == ".yml" || extension == ".yaml" {
		return readSatYAML(name)
	}
	for _, s := range builtIn() {
		if s.called(name) {
			return s, nil
		}
	}
	var found []Satellite
	for _, s := range l.all() {
		if strings.EqualFold(s.Name, name) {
			return s, nil
		}
		if s.called(name) {
			found = append(found, s)
		}
	}
	if len(found) == 1 {
		return found[0], nil
	}
	if len(found) > 1 {
		return Satellite{}, fmt.Errorf("%q could be %s; give one of these names", name, names(found, " or "))
	}
	if info, err := os.Stat(name); err == nil && info.Mode().IsRegular() {
		return readSatYAML(name)
	}
	return Satellite{}, l.unknown(name)
}

func (l *library) unknown(name string) error {
	text, word := fmt.Sprintf("no satellite %.60q is known; ", name), directory.Fold(name)
	var near []Satellite
	for _, s := range l.all() {
		if resembles(word, directory.Fold(s.Name)) {
			near = append(near, s)
		}
	}
	switch {
	case len(near) > 0:
		return errors.New(text + "did you mean " + names(near[:min(len(near), 6)], " or ") + "?")
	case len(l.all()) == len(builtIn()):
		return errors.New(text + "choose from " + names(builtIn(), ", ") + ", give a SatYAML file, or " +
			cmp.Or(platform.OnLinux(`get hundreds more with "sudo apt install gr-satellites"`), `take "all"`))
	}
	return errors.New(text + "try its NORAD id or a SatYAML file, " +
		"or choose another and add this one to the config afterwards")
}

// resembles reports whether a word may be a part of a name, or a slip for it.
func resembles(word, name string) bool {
	if len(word) < 3 || len(word) >= 64 {
		return false
	}
	return strings.Contains(name, word) || levenshtein.ComputeDistance(name, word) <= 1+len(word)/6
}

// add appends the named satellites, each once.
func (l *library) add(chosen []Satellite, wanted []string) ([]Satellite, error) {
	for _, name := range wanted {
		s, err := l.find(strings.TrimSpace(name))
		if err != nil {
			return nil, err
		}
		i := slices.IndexFunc(chosen, func(c Satellite) bool {
			return c.NORAD == s.NORAD || strings.EqualFold(c.Name, s.Name)
		})
		if i < 0 {
			chosen = append(chosen, s)
		} else if other := chosen[i]; other.NORAD != s.NORAD || !other.called(s.Name) {
			return nil, fmt.Errorf("%s (%d) and %s (%d) share a name or an id; choose one",
				other.Name, other.NORAD, s.Name, s.NORAD)
		}
	}
	return chosen, nil
}

func names(satellites []Satellite, separator string) string {
	var list []string
	for _, s := range satellites {
		list = append(list, s.Name)
	}
	return strings.Join(list, separator)
}
