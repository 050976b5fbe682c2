package setup

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/textfile"
)

const maxSatYAML = 256 << 10

func readSatYAML(path string) (Satellite, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Satellite{}, fmt.Errorf("there is no file %s; check its name, or give the satellite's name alone", path)
	}
	if err != nil {
		return Satellite{}, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxSatYAML+1))
	if err != nil {
		return Satellite{}, err
	}
	s, err := parseSatYAML(data)
	if err != nil {
		return Satellite{}, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

// parseSatYAML reads gr-satellites' description of a satellite. Numbers are
// taken as text, because YAML would read the id 07530 as octal.
func parseSatYAML(data []byte) (Satellite, error) {
	if len(data) > maxSatYAML {
		return Satellite{}, errors.New("is too large to be a SatYAML file; check its name")
	}
	var file struct {
		Name, NORAD  string
		Aliases      yaml.Node `yaml:"alternative_names"`
		Servers      yaml.Node `yaml:"telemetry_servers"`
		Transmitters yaml.Node // A map would lose their order.
	}
	text := strings.ReplaceAll(strings.TrimRight(string(textfile.Decode(data)), "\x1a"), "\u00a0", " ")
	if err := yaml.Unmarshal([]byte(strings.ToValidUTF8(text, "\ufffd")), &file); err != nil {
		for i, line := range strings.Split(text, "\n") {
			if line = strings.TrimLeft(line, " "); strings.HasPrefix(line, "\t") {
				return Satellite{}, fmt.Errorf("line %d is indented with a tab, which YAML forbids; use spaces", i+1)
			} else if strings.HasPrefix(line, "```") {
				return Satellite{}, fmt.Errorf("line %d is a Markdown fence, copied along with the file; remove it", i+1)
			}
		}
		return Satellite{}, fmt.Errorf("is not a SatYAML file (%s); compare it with one of gr-satellites' own", escape.Printable(err.Error(), 200))
	}
	if file.Name == "" || file.NORAD == "" {
		return Satellite{}, errors.New(`is not a SatYAML file: it needs "name:" and "norad:"`)
	}
	named, err := judge(nameRule, file.Name)
	if err != nil {
		return Satellite{}, fmt.Errorf("name: %w", err)
	}
	numbered, err := judge(noradRule, file.NORAD)
	if err != nil {
		return Satellite{}, fmt.Errorf("norad: %w", err)
	}
	s := Satellite{Name: named.Satellites[0].Name, NORAD: numbered.Satellites[0].NORAD, Aliases: texts(&file.Aliases)}
	for _, server := range texts(&file.Servers) {
		// Other kinds, such as FUNcube and PWSat, have protocols of their own.
		if kind, url, _ := strings.Cut(strings.TrimSpace(server), " "); strings.EqualFold(kind, "SIDS") {
			cfg, err := judge(urlRule, url)
			if err != nil {
				return Satellite{}, fmt.Errorf("telemetry_servers: %w", err)
			}
			s.Servers = append(s.Servers, cfg.Destinations[0].URL)
		}
	}
	s.Downlinks, err = downlinks(&file.Transmitters)
	return s, err
}

// texts reads a list, or a single value in place of one.
func texts(node *yaml.Node) (values []string) {
	for _, item := range append([]*yaml.Node{node}, node.Content...) {
		if item.Kind == yaml.AliasNode {
			item = item.Alias
		}
		if item.Kind == yaml.ScalarNode && item.Value != "" {
			values = append(values, item.Value)
		}
	}
	return values
}

func downlinks(transmitters *yaml.Node) (list []Downlink, err error) {
	if transmitters.Kind == yaml.SequenceNode {
		return nil, errors.New("transmitters: is a list; write each one's name and a colon, with no dash")
	}
	for i := 0; i+1 < len(transmitters.Content); i += 2 {
		name := escape.Printable(transmitters.Content[i].Value, 60)
		var transmitter struct{ Frequency string }
		if err := transmitters.Content[i+1].Decode(&transmitter); err != nil || transmitter.Frequency == "" {
			return nil, fmt.Errorf("transmitter %q has no frequency; give it one, such as 437.385e+6", name)
		}
		cfg, err := judge(downlinkRule, transmitter.Frequency)
		if err != nil {
			return nil, fmt.Errorf("transmitter %q: %w", name, err)
		}
		frequency := strconv.FormatFloat(float64(cfg.Satellites[0].UsualDownlink())/1e6, 'f', -1, 64) + " MHz"
		if !slices.ContainsFunc(list, func(d Downlink) bool { return d.Frequency == frequency }) {
			list = append(list, Downlink{name, frequency})
		}
	}
	return list, nil
}
