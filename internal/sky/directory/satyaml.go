package directory

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/textfile"
)

// MaxSatYAML is the most bytes in a SatYAML file, and maxItems the most entries
// under a key. The largest of gr-satellites' own files is a small part of these.
const MaxSatYAML, maxItems = 256 << 10, 100

// SatYAML is gr-satellites' description of a satellite. Its numbers are text,
// because YAML would read the id 07530 as octal.
type SatYAML struct {
	Name, NORAD      string
	Aliases, Servers []string
	Transmitters     []Transmitter
}

// A Transmitter is one of a SatYAML file's.
type Transmitter struct{ Name, Frequency, Modulation, Baud, Framing string }

// SatYAMLFolders are where gr-satellites has installed its descriptions.
func SatYAMLFolders(root fs.FS) (folders []string) {
	for _, pattern := range []string{
		"usr/local/lib/python3*/*-packages/satellites/satyaml", "usr/lib/python3*/*-packages/satellites/satyaml",
	} {
		matches, _ := fs.Glob(root, pattern) // The patterns are valid.
		for _, match := range matches {
			folders = append(folders, "/"+match)
		}
	}
	return folders
}

func (l *List) readSatYAML(text []byte) error {
	file, err := ParseSatYAML(text)
	if err != nil {
		return err
	}
	r := record{origin: satYAMLFile, Satellite: Satellite{Name: clean(file.Name), NORAD: parseID(file.NORAD)}}
	if r.NORAD == 0 {
		return fmt.Errorf("norad: %q is not a catalogue number; write one such as 39446", clean(file.NORAD))
	}
	for _, alias := range file.Aliases {
		r.Aliases = append(r.Aliases, clean(alias))
	}
	r.Callsigns = callsignsAmong(r.Aliases)
	for _, t := range file.Transmitters {
		downlink, ok := newDownlink(number(t.Frequency).value(), t.Modulation, number(t.Baud).value())
		if !ok {
			return fmt.Errorf("transmitter %q: %q is not a frequency in hertz; write it like 437.385e+6",
				t.Name, clean(t.Frequency))
		}
		downlink.Data, downlink.MorseOrVoice = true, false // gr-satellites decodes nothing else.
		downlink.AX25 = t.Framing == "AX.25" || t.Framing == "AX.25 G3RUH"
		r.Downlinks = append(r.Downlinks, downlink)
	}
	return l.add(r)
}

// ParseSatYAML checks a file's shape, and leaves its values as they are written.
func ParseSatYAML(data []byte) (SatYAML, error) {
	var document yaml.Node
	text := strings.ReplaceAll(strings.TrimRight(string(textfile.Decode(data)), "\x1a"), "\u00a0", " ")
	if err := yaml.Unmarshal([]byte(strings.ToValidUTF8(text, "\ufffd")), &document); err != nil {
		for i, line := range strings.Split(text, "\n") {
			if line = strings.TrimLeft(line, " "); strings.HasPrefix(line, "\t") {
				return SatYAML{}, fmt.Errorf("line %d is indented with a tab, which YAML forbids; use spaces", i+1)
			} else if strings.HasPrefix(line, "```") {
				return SatYAML{}, fmt.Errorf("line %d is a Markdown fence, copied along with the file; remove it", i+1)
			}
		}
		return SatYAML{}, fmt.Errorf("is not a SatYAML file (%s); compare it with one of gr-satellites' own",
			escape.Printable(err.Error(), 200))
	}
	file, err := fields(&document, "name", "norad", "alternative_names", "telemetry_servers", "transmitters")
	if err != nil {
		return SatYAML{}, err
	}
	for _, key := range []string{"name", "norad"} {
		if file[key].Value == "" {
			return SatYAML{}, fmt.Errorf(`is not a SatYAML file: it needs "name:" and "norad:", and has no %s`, key)
		}
	}
	s := SatYAML{
		Name: file["name"].Value, NORAD: file["norad"].Value, Aliases: texts(file["alternative_names"]),
		Servers: texts(file["telemetry_servers"]),
	}
	s.Transmitters, err = transmitters(file["transmitters"])
	return s, err
}

func transmitters(node *yaml.Node) (list []Transmitter, err error) {
	if node.Kind == yaml.SequenceNode {
		return nil, errors.New("transmitters: is a list; write each one's name and a colon, with no dash")
	}
	for i := 0; i+1 < len(node.Content); i += 2 {
		name := clean(node.Content[i].Value)
		t, err := fields(node.Content[i+1], "frequency", "modulation", "baudrate", "framing")
		if err != nil {
			return nil, err
		}
		if t["frequency"].Value == "" {
			return nil, fmt.Errorf("transmitter %q has no frequency; give it one, such as 437.385e+6", name)
		}
		list = append(list, Transmitter{
			Name: name, Frequency: t["frequency"].Value,
			Modulation: t["modulation"].Value, Baud: t["baudrate"].Value, Framing: t["framing"].Value,
		})
	}
	return list, nil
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
			return nil, fmt.Errorf("line %d: %s has more than %d entries; keep those that you need",
				key.Line, key.Value, maxItems)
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

func satYAMLFolders(settings config.Directory) []string {
	if settings.SatYAML == nil {
		return SatYAMLFolders(os.DirFS("/"))
	}
	return settings.SatYAML
}
