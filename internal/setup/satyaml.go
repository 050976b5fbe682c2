package setup

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/sky/directory"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/textfile"
)

func readSatYAML(path string) (Satellite, error) {
	data, err := textfile.ReadFile(path, directory.MaxSatYAML)
	if errors.Is(err, fs.ErrNotExist) {
		return Satellite{}, fmt.Errorf("there is no file %s; check its name, or give the satellite's name alone", path)
	}
	if err != nil {
		return Satellite{}, fmt.Errorf("%w; give a satellite's SatYAML file", err)
	}
	s, err := parseSatYAML(data)
	if err != nil {
		return Satellite{}, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

// parseSatYAML holds a file's values to the rules of a config.
func parseSatYAML(data []byte) (Satellite, error) {
	file, err := directory.ParseSatYAML(data)
	if err != nil {
		return Satellite{}, err
	}
	named, err := parseFragment(nameRule, file.Name)
	if err != nil {
		return Satellite{}, fmt.Errorf("name: %w", err)
	}
	numbered, err := parseFragment(noradRule, file.NORAD)
	if err != nil {
		return Satellite{}, fmt.Errorf("norad: %w", err)
	}
	s := Satellite{Name: named.Satellites[0].Name, NORAD: numbered.Satellites[0].NORAD, Aliases: file.Aliases}
	for _, server := range file.Servers {
		// Other kinds, such as FUNcube and PWSat, have protocols of their own.
		if kind, url, _ := strings.Cut(strings.TrimSpace(server), " "); strings.EqualFold(kind, "SIDS") {
			cfg, err := parseFragment(urlRule, url)
			if err != nil {
				return Satellite{}, fmt.Errorf("telemetry_servers: %w", err)
			}
			s.Servers = append(s.Servers, cfg.Destinations[0].URL)
		}
	}
	s.Downlinks, err = downlinks(file.Transmitters)
	return s, err
}

func downlinks(transmitters []directory.Transmitter) (list []Downlink, err error) {
	for _, transmitter := range transmitters {
		name := transmitter.Name
		cfg, err := parseFragment(downlinkRule, transmitter.Frequency)
		if err == nil && len(cfg.Satellites[0].Downlinks) == 0 {
			err = errors.New("it has no frequency; give it one, such as 437.385e+6")
		}
		if err != nil {
			return nil, fmt.Errorf("transmitter %q: %w", name, err)
		}
		frequency := display.ShortMegahertz(cfg.Satellites[0].Downlinks[0])
		if !slices.ContainsFunc(list, func(d Downlink) bool { return d.Frequency == frequency }) {
			list = append(list, Downlink{name, frequency})
		}
	}
	return list, nil
}
