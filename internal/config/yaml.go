package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/textfile"
)

// Aliases let a small file describe a huge or endless tree.
const (
	maxNodes = 200_000
	maxDepth = 20
)

// The YAML parser takes hundreds of bytes for each value, and cannot be stopped
// midway. Each value needs one of these marks, so they are counted beforehand.
const maxMarks = 150_000

var structureMarks = strings.NewReplacer(",", "", ":", "", "-", "", "?", "", "[", "", "{", "")

// readYAML returns the file as maps, slices and strings. Scalars stay as they
// were typed, because YAML's own typing reads the id 07530 as octal and the
// prefix 0866 as a number. It returns false if there is nothing to check further.
func readYAML(data []byte, report *Error) (map[string]any, bool) {
	lines, ok := cleanLines(data, report)
	if !ok {
		return nil, false
	}
	text := strings.Join(lines, "\n")
	if marks := len(text) - len(structureMarks.Replace(text)); marks > maxMarks {
		report.add("holds too many values to be a config; check the file's name")
		return nil, false
	}
	decoder := yaml.NewDecoder(strings.NewReader(text))
	values := map[string]any{}
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return values, true
		} else if err != nil {
			explainSyntax(err, lines, report)
			return nil, false
		}
		top := document.Content[0]
		switch {
		case top.ShortTag() == "!!null":
			continue
		case len(values) > 0:
			report.add("line %d: a second YAML document starts here; remove the --- line", document.Line)
			return nil, false
		case top.Kind != yaml.MappingNode:
			report.add(`line %d: expected keys such as "station:"; start from config.example.yaml`, top.Line)
			return nil, false
		}
		w := walker{report: report, seen: map[*yaml.Node]bool{}}
		if values = w.mapping(top, "", 0); w.tooBig {
			report.add("holds too many values or too many levels; " +
				"look for an alias (*name) that includes itself or other aliases")
			return nil, false
		}
	}
}

// cleanLines undoes what editors and web pages do to a config.
func cleanLines(data []byte, report *Error) (lines []string, ok bool) {
	text := textfile.Decode(data)
	if bytes.IndexByte(text, 0) >= 0 {
		report.add("is not a text file; check its name, or save it as UTF-8")
		return nil, false
	}
	// Ctrl-Z ends DOS files.
	plain := strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u200b", "", "\ufeff", "").
		Replace(strings.TrimRight(string(text), "\x1a"))
	lines = strings.Split(plain, "\n")
	for i, line := range lines {
		line = strings.TrimRight(line, " \t")
		if strings.HasPrefix(strings.TrimLeft(line, " \t"), "#") {
			line = "" // A comment may be in any code page, and indented with tabs.
		}
		// In a trailing comment the mark does no harm; in a value, convert refuses it.
		lines[i] = strings.ToValidUTF8(line, string(utf8.RuneError))
	}
	return lines, true
}

var tightColon = regexp.MustCompile(`^[ -]*([A-Za-z_]+):[^ \t/\\]`)

var endsInColon = regexp.MustCompile(`^[ -]*[A-Za-z_]+: +\w+:( +#.*)?$`)

var quotedDrive = regexp.MustCompile(`"[A-Za-z]:\\[^\\]`)

// In double quotes, YAML reads the \t of "C:\temp" as a tab, and refuses the \U of "C:\Users".
const quoteBackslashes = "put a value with backslashes in 'single quotes'"

// explainSyntax prefers causes that it can see for itself, since the parser
// often blames the line before or after.
func explainSyntax(err error, lines []string, report *Error) {
	before := len(report.Problems)
	for i, line := range lines {
		indent := line[:len(line)-len(strings.TrimLeft(line, " \t"))]
		switch {
		case strings.Contains(indent, "\t"):
			report.add("line %d: is indented with a tab, which YAML forbids; use spaces", i+1)
		case strings.HasPrefix(line[len(indent):], "```"):
			report.add("line %d: is a Markdown fence, copied along with the config; remove the line", i+1)
		case tightColon.MatchString(line):
			report.add("line %d: no space after the colon; add one", i+1)
		case endsInColon.MatchString(line): // as COM3: does
			report.add("line %d: a value that ends in a colon needs 'single quotes'; "+
				"or give each key a line of its own", i+1)
		case strings.ContainsFunc(line, func(r rune) bool { return r != '\t' && unicode.IsControl(r) }):
			report.add("line %d: holds a control character; type the line again, and save the file as UTF-8", i+1)
		}
	}
	if len(report.Problems) > before {
		return
	}
	cause := strings.TrimPrefix(err.Error(), "yaml: ")
	fix := "check the indentation, quotes and brackets on that line and the ones around it"
	if strings.Contains(cause, "escape") || strings.Contains(cause, "hexdecimal") ||
		quotedDrive.MatchString(strings.Join(lines, "\n")) {
		fix = quoteBackslashes
	}
	report.add("%s; %s", cause, fix)
}

type walker struct {
	report *Error
	seen   map[*yaml.Node]bool // Duplicate keys already reported, which aliases would repeat.
	nodes  int
	tooBig bool
}

func (w *walker) value(node *yaml.Node, path string, depth int) any {
	// Long scalars count for more, since each copy is parsed again.
	if w.nodes += 1 + len(node.Value)/16; w.tooBig || w.nodes > maxNodes || depth > maxDepth {
		w.tooBig = true
		return ""
	}
	switch node.Kind {
	case yaml.AliasNode:
		return w.value(node.Alias, path, depth+1)
	case yaml.MappingNode:
		return w.mapping(node, path, depth)
	case yaml.SequenceNode:
		items := []any{}
		for i, item := range node.Content {
			items = append(items, w.value(item, fmt.Sprintf("%s[%d]", path, i), depth+1))
		}
		return items
	}
	if node.ShortTag() == "!!null" {
		return ""
	}
	return strings.TrimSpace(node.Value)
}

func (w *walker) mapping(node *yaml.Node, path string, depth int) map[string]any {
	values := map[string]any{}
	firstLine := map[string]int{}
	var merged []any
	for i := 0; i+1 < len(node.Content) && !w.tooBig; i += 2 {
		keyNode := node.Content[i]
		w.nodes += len(keyNode.Value) / 16
		key := strings.ToLower(strings.TrimSpace(keyNode.Value)) // As viper would, but noticing clashes.
		keyPath := join(path, showKey(key))
		value := w.value(node.Content[i+1], keyPath, depth+1)
		if line, duplicate := firstLine[key]; duplicate {
			if !w.seen[keyNode] {
				w.report.add("%s: is given twice, on lines %d and %d; keep one", keyPath, line, keyNode.Line)
			}
			w.seen[keyNode] = true
			continue
		}
		firstLine[key] = keyNode.Line
		if keyNode.ShortTag() == "!!merge" {
			merged = asList(value)
		} else {
			values[key] = value
		}
	}
	for _, item := range merged {
		defaults, ok := item.(map[string]any)
		if !ok && !w.tooBig {
			w.report.add("%s: merges something that has no keys; point it at an anchored group of keys",
				join(path, "<<"))
		}
		for key, value := range defaults {
			if _, own := values[key]; !own {
				values[key] = value
			}
		}
	}
	return values
}

// asList lets a single value stand for a list of one.
func asList(value any) []any {
	if items, ok := value.([]any); ok {
		return items
	}
	if value == nil || value == "" {
		return nil
	}
	return []any{value}
}

func join(path, key string) string {
	if path == "" {
		return key
	}
	return path + "." + key
}

// showKey stops at a colon: "{token:secret}" is one key to YAML.
func showKey(key string) string {
	if name, _, found := strings.Cut(key, ":"); found {
		key = name + ":..."
	}
	return escape.Printable(key, 40)
}
