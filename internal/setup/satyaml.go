package setup

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/textfile"
)

// The largest of gr-satellites' own files is a small part of these.
const maxSatYAML, maxItems = 256 << 10, 100

func readSatYAML(path string) (Satellite, error) {
	data, err := textfile.ReadFile(path, maxSatYAML)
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

// parseSatYAML reads gr-satellites' description of a satellite. Numbers are
// taken as text, because YAML would read the id 07530 as octal.
func parseSatYAML(data []byte) (Satellite, error) {
	var document yaml.Node
	text := strings.ReplaceAll(strings.TrimRight(string(textfile.Decode(data)), "\x1a"), "\u00a0", " ")
	if err := yaml.Unmarshal([]byte(strings.ToValidUTF8(text, "\ufffd")), &document); err != nil {
		for i, line := range strings.Split(text, "\n") {
			if line = strings.TrimLeft(line, " "); strings.HasPrefix(line, "\t") {
				return Satellite{}, fmt.Errorf("line %d is indented with a tab, which YAML forbids; use spaces", i+1)
			} else if strings.HasPrefix(line, "```") {
				return Satellite{}, fmt.Errorf("line %d is a Markdown fence, copied along with the file; remove it", i+1)
			}
		}
		return Satellite{}, fmt.Errorf("is not a SatYAML file (%s); compare it with one of gr-satellites' own", escape.Printable(err.Error(), 200))
	}
	file, err := fields(&document, "name", "norad", "alternative_names", "telemetry_servers", "transmitters")
	if err != nil {
		return Satellite{}, err
	}
	for _, key := range []string{"name", "norad"} {
		if file[key].Value == "" {
			return Satellite{}, fmt.Errorf(`is not a SatYAML file: it needs "name:" and "norad:", and has no %s`, key)
		}
	}
	named, err := judge(nameRule, file["name"].Value)
	if err != nil {
		return Satellite{}, fmt.Errorf("name: %w", err)
	}
	numbered, err := judge(noradRule, file["norad"].Value)
	if err != nil {
		return Satellite{}, fmt.Errorf("norad: %w", err)
	}
	s := Satellite{Name: named.Satellites[0].Name, NORAD: numbered.Satellites[0].NORAD, Aliases: texts(file["alternative_names"])}
	for _, server := range texts(file["telemetry_servers"]) {
		// Other kinds, such as FUNcube and PWSat, have protocols of their own.
		if kind, url, _ := strings.Cut(strings.TrimSpace(server), " "); strings.EqualFold(kind, "SIDS") {
			cfg, err := judge(urlRule, url)
			if err != nil {
				return Satellite{}, fmt.Errorf("telemetry_servers: %w", err)
			}
			s.Servers = append(s.Servers, cfg.Destinations[0].URL)
		}
	}
	s.Downlinks, err = downlinks(file["transmitters"])
	return s, err
}

// resolve returns what an alias or a document stands for.
func resolve(node *yaml.Node) *yaml.Node {
	switch node.Kind {
	case yaml.AliasNode:
		return node.Alias
	case yaml.DocumentNode:
		return node.Content[0]
	}
	return node
}

// fields returns a node for each of keys, which is empty if the key is absent.
// Decoding into a struct would compare every key in the file with every other.
func fields(node *yaml.Node, keys ...string) (map[string]*yaml.Node, error) {
	found := map[string]*yaml.Node{}
	node = resolve(node)
	for i := 0; node.Kind == yaml.MappingNode && i+1 < len(node.Content); i += 2 {
		key, value := node.Content[i], resolve(node.Content[i+1])
		switch {
		case !slices.Contains(keys, key.Value) || value.ShortTag() == "!!null":
		case found[key.Value] != nil:
			return nil, fmt.Errorf("line %d: %s is given twice; keep one", key.Line, key.Value)
		case len(value.Content) > 2*maxItems || value.Kind == yaml.SequenceNode && len(value.Content) > maxItems:
			return nil, fmt.Errorf("line %d: %s has more than %d entries; keep those that you need", key.Line, key.Value, maxItems)
		default:
			found[key.Value] = value
		}
	}
	for _, key := range keys {
		found[key] = cmp.Or(found[key], &yaml.Node{})
	}
	return found, nil
}

// texts reads a list, or a single value in place of one.
func texts(node *yaml.Node) (values []string) {
	for _, item := range append([]*yaml.Node{node}, node.Content...) {
		if item = resolve(item); item.Kind == yaml.ScalarNode && item.Value != "" {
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
		transmitter, err := fields(transmitters.Content[i+1], "frequency")
		if err != nil {
			return nil, err
		}
		if transmitter["frequency"].Value == "" {
			return nil, fmt.Errorf("transmitter %q has no frequency; give it one, such as 437.385e+6", name)
		}
		cfg, err := judge(downlinkRule, transmitter["frequency"].Value)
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
