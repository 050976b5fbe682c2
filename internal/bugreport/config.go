package bugreport

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/support/textfile"
)

const maxFile = 1 << 20

// harmless are the keys whose values are shown. A new key is withheld until it is listed here.
var harmless = strings.Fields(`
	name callsign state_dir clock max_age max_size listen level format files refresh satyaml exclude discover folders
	tcp serial agwpe stdin baud flow_control checksum intermittent band rigctld rotctld rig_offset
	tune steer min_elevation modes step rig_mode passband azimuth elevation speed tolerance park learn below
	device rtl_tcp rate gain ppm channels bias_tee record record_limit input
	method max_in_flight timeout max_rate accept_html pskreporter relayed after news summary
	norad elements_id downlink mode search priority horizon decoder forward_to prefix source tnc_port`)

var (
	keyForm = regexp.MustCompile(`^(?i:[a-z_]{1,20}|<<)$`)
	indent  = regexp.MustCompile(`^[ \t]*(?:- +)*`)
)

// A place is where a value stands: under which top-level key, and which key of its own.
type place struct{ section, key string }

// unknownSection is that of a line that is read by itself. It may be any, so the strictest rules hold.
const unknownSection = "?"

// readConfig returns what may be shown of a config, and learns the rest.
func (c *censor) readConfig(path string) (string, error) {
	variables := c.readVariables(os.Environ())
	if path == "" {
		return variables, errors.New(`no config was found; give --config FILE, or write one with "sidsd init"`)
	}
	c.folder = filepath.Dir(path)
	c.learnFile(config.SatNOGSKeyFile)
	if data, err := textfile.ReadFile(filepath.Join(c.folder, "environment"), maxFile); err == nil { // the service's
		lines := strings.Split(string(textfile.Decode(data)), "\n")
		variables += c.readVariables(lines)
		for _, line := range lines {
			_, value, _ := strings.Cut(line, "=")
			c.withholdWords(value)
		}
	}
	data, err := textfile.ReadFile(path, maxFile)
	if err != nil {
		return variables, fmt.Errorf("%w; check --config, or run this with sudo", err)
	}
	text := string(textfile.Decode(data))
	shown, ok := c.showYAML(text, "")
	if !ok {
		shown = "# It is not valid YAML, so each line was read by itself.\n" + c.showLines(text)
	}
	return "# " + path + ", without its comments\n" + variables + shown, nil
}

// readVariables names those that override the config.
func (c *censor) readVariables(settings []string) (shown string) {
	for _, setting := range settings {
		name, value, _ := strings.Cut(strings.TrimSpace(setting), "=")
		if key, ours := strings.CutPrefix(name, "SIDSD_"); ours && key != "CONFIG" {
			isKey := func(known string) bool { return strings.HasSuffix("_"+strings.ToLower(key), "_"+known) }
			isPosition := strings.HasPrefix(key, "STATION_") && key != "STATION_CALLSIGN"
			if isPosition || !slices.ContainsFunc(harmless, isKey) {
				c.withholdWords(value)
				value = withheld
			}
			shown += fmt.Sprintf("# variable %s: %s\n", name, value)
		}
	}
	return shown
}

// showYAML fails if the text is not a set of keys.
func (c *censor) showYAML(text, section string) (shown string, ok bool) {
	var document yaml.Node
	if yaml.Unmarshal([]byte(text), &document) != nil || len(document.Content) == 0 ||
		document.Content[0].Kind != yaml.MappingNode {
		return "", false
	}
	top := document.Content[0]
	c.strip(top, place{section: section})
	var out strings.Builder
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	err := errors.Join(encoder.Encode(top), encoder.Close())
	return strings.ReplaceAll(out.String(), "'"+withheld+"'", withheld), err == nil
}

// showLines keeps the lines' numbers and indentation, where the mistake is likely to be.
func (c *censor) showLines(text string) string {
	var out strings.Builder
	for i, line := range strings.Split(text, "\n") {
		lead := indent.FindString(line)
		rest := strings.TrimSpace(line[len(lead):])
		if rest == "" || rest[0] == '#' {
			continue
		}
		shown, ok := c.showYAML(rest, unknownSection)
		if !ok {
			shown = withheld
			if key, value, found := strings.Cut(rest, ":"); found && keyForm.MatchString(key) {
				shown, rest = key+": "+withheld, value
			}
			c.withholdWords(rest)
		}
		fmt.Fprintf(&out, "%3d| %s%s\n", i+1, strings.ReplaceAll(lead, "\t", "<tab>"), strings.TrimSpace(shown))
	}
	return out.String()
}

// strip takes the comments out of a tree, and the values that may not be shown.
func (c *censor) strip(node *yaml.Node, at place) {
	node.HeadComment, node.LineComment, node.FootComment, node.Tag = "", "", "", ""
	node.Style &= yaml.FlowStyle
	switch node.Kind {
	case yaml.ScalarNode:
		node.Value = c.showValue(node.Value, at)
	case yaml.SequenceNode:
		for i, item := range node.Content {
			if i == 0 && at.key == "command" && at.section != "alerts" && at.section != unknownSection {
				c.strip(item, place{at.section, "program"})
			} else {
				c.strip(item, at)
			}
		}
	case yaml.MappingNode:
		for i := 0; i+1 < len(node.Content); i += 2 {
			key, value := node.Content[i], node.Content[i+1]
			inner := place{at.section, strings.ToLower(key.Value)}
			if inner.section == "" {
				inner.section = inner.key
			}
			// A slip makes a key out of a value, as in "{token:secret}" or "{token, secret}".
			isValue := node.Style == yaml.FlowStyle && value.Kind == yaml.ScalarNode && value.Value == "" &&
				!slices.Contains(harmless, inner.key)
			if !keyForm.MatchString(key.Value) || isValue || at.key == "command" {
				c.strip(key, place{at.section, "command"})
				inner.key = "command"
			} else {
				*key = yaml.Node{Kind: yaml.ScalarNode, Value: key.Value}
			}
			c.strip(value, inner)
		}
	}
}

func (c *censor) showValue(value string, at place) string {
	hasURL := strings.Contains(value, "://")
	isPlain := !hasURL && !strings.ContainsAny(value, "@?=\n")
	// Under station, even a key that is harmless elsewhere may hold the position: "elevation".
	isHarmless := slices.Contains(harmless, at.key) && (at.section != "station" || at.key == "callsign")
	switch {
	case value == "":
		return ""
	case isPlain && (isHarmless || at.key == "program" && !strings.Contains(value, " ")):
		c.allow(value)
		return value
	case hasURL && (at.key == "url" || at.key == "urls") && at.section != "alerts" && at.section != unknownSection:
		c.withholdURL(value, false)
		return showURL(value)
	case at.key == "token_file":
		c.learnFile(value)
		if _, err := os.Stat(c.resolve(value)); err == nil { // Or else it may be the token itself.
			return value
		}
	case at.key == "token_env":
		c.withhold(os.Getenv(value))
	}
	c.withholdWords(value)
	return withheld
}

func (c *censor) resolve(path string) string {
	if config.InHome(path) {
		return filepath.Join(c.home, path[2:])
	}
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(c.folder, path)
}

// learnFile withholds a token. One that cannot be read here is still masked by the daemon that sent it.
func (c *censor) learnFile(path string) {
	if data, err := textfile.ReadFile(c.resolve(path), maxFile); err == nil {
		c.withholdWords(string(textfile.Decode(data)))
	}
}
