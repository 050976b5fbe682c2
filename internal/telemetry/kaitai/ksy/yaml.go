package ksy

import (
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/expr"
)

// The methods here take a nil node for a key that is not written.

func (l *loader) place(n *yaml.Node) Place {
	if n == nil {
		return Place{File: l.file}
	}
	return Place{l.file, n.Line}
}

func (l *loader) parse(text string) *yaml.Node {
	// The parser allocates every node before expand can count them. Each needs one of these marks.
	marks := 0
	for _, mark := range ",:-?[{" {
		marks += strings.Count(text, string(mark))
	}
	if marks > maxNodes {
		l.fail(Place{l.file, 1}, "the YAML is too large")
		return nil
	}
	var document yaml.Node
	if err := yaml.Unmarshal([]byte(text), &document); err != nil {
		at, cause := Place{l.file, 1}, strings.TrimPrefix(err.Error(), "yaml: ")
		number, rest, _ := strings.Cut(strings.TrimPrefix(cause, "line "), ": ")
		if line, err := strconv.Atoi(number); err == nil {
			at.Line, cause = line, rest
		}
		l.fail(at, `this is not YAML: %s; check the indentation, and quote any value with ": " in it`, cause)
	}
	if l.expand(&document, 0); l.err != nil || len(document.Content) == 0 {
		return nil
	}
	return document.Content[0]
}

// expand replaces aliases by what they stand for, and counts that each time.
func (l *loader) expand(n *yaml.Node, depth int) {
	l.nodes++
	l.nodeBytes += len(n.Value)
	if l.nodes > maxNodes || l.nodeBytes > maxBytes || depth > maxNesting {
		l.fail(l.place(n), "the YAML is too large or too deeply nested, once its aliases are expanded")
	}
	for i := 0; i < len(n.Content) && l.err == nil; i++ {
		if n.Content[i].Kind == yaml.AliasNode {
			n.Content[i] = n.Content[i].Alias
		}
		l.expand(n.Content[i], depth+1)
	}
}

// is reports whether n is of a kind, and fails if it is of another.
func (l *loader) is(n *yaml.Node, kind yaml.Kind, wanted string) bool {
	if n != nil && (n.Kind != kind || n.Tag == "!!null") {
		l.fail(l.place(n), "expected %s here", wanted)
	}
	return n != nil && l.err == nil
}

type entry struct{ key, value *yaml.Node }

// A mapping has its entries in the order written.
type mapping []entry

func (m mapping) get(key string) *yaml.Node {
	for _, e := range m {
		if e.key.Value == key {
			return e.value
		}
	}
	return nil
}

// keys reads a mapping, with any that "<<" merges into it.
func (l *loader) keys(n *yaml.Node) mapping {
	if !l.is(n, yaml.MappingNode, `entries of the form "key: value"`) {
		return nil
	}
	m, seen := make(mapping, 0, len(n.Content)/2), map[string]bool{}
	var merged []*yaml.Node
	for pair := range slices.Chunk(n.Content, 2) {
		key := l.text(pair[0])
		switch {
		case pair[0].Tag == "!!merge" && pair[1].Kind == yaml.SequenceNode:
			merged = append(merged, pair[1].Content...)
		case pair[0].Tag == "!!merge":
			merged = append(merged, pair[1])
		case seen[key]:
			l.fail(l.place(pair[0]), "%q is written twice", key)
		default:
			m, seen[key] = append(m, entry{pair[0], pair[1]}), true
		}
	}
	for _, other := range merged {
		for _, e := range l.keys(other) {
			if !seen[e.key.Value] {
				m, seen[e.key.Value] = append(m, e), true
			}
		}
	}
	return m
}

// only reads a mapping that may have just the keys listed, and tools' own,
// which start with a dash.
func (l *loader) only(n *yaml.Node, allowed string) mapping {
	m := slices.DeleteFunc(l.keys(n), func(e entry) bool { return strings.HasPrefix(e.key.Value, "-") })
	for _, e := range m {
		if !hasWord(allowed, e.key.Value) {
			l.fail(l.place(e.key), "the key %.40q does not belong here; these do: %s", e.key.Value, allowed)
		}
	}
	return m
}

func hasWord(words, word string) bool {
	for w := range strings.SplitSeq(words, " ") {
		if w == word {
			return true
		}
	}
	return false
}

func (l *loader) list(n *yaml.Node) []*yaml.Node {
	if !l.is(n, yaml.SequenceNode, `a list, each item starting with "- ",`) {
		return nil
	}
	return n.Content
}

func (l *loader) text(n *yaml.Node) string {
	if !l.is(n, yaml.ScalarNode, "a single value") {
		return ""
	}
	switch n.Tag {
	case "!!bool":
		return strings.ToLower(n.Value)
	case "!!int": // YAML reads 010 as octal, where an expression would not.
		if number, err := strconv.ParseInt(n.Value, 0, 64); err == nil {
			return strconv.FormatInt(number, 10)
		}
	}
	return n.Value
}

func (l *loader) identifier(n *yaml.Node) string {
	id := l.text(n)
	sound := id != "" && len(id) <= 200 && id[0] >= 'a' && strings.Trim(id,
		"abcdefghijklmnopqrstuvwxyz0123456789_") == ""
	if n != nil && !sound {
		l.fail(l.place(n), "%.40q is no name; use a lower-case letter, then up to 199 more, digits or underscores", id)
	}
	return id
}

func (l *loader) flag(n *yaml.Node, unwritten bool) bool {
	if n == nil {
		return unwritten
	}
	text := l.text(n)
	if text != "true" && text != "false" {
		l.fail(l.place(n), "expected true or false, not %.40q", text)
	}
	return text == "true"
}

// oneByte returns a slice of one byte, or nil if there is no node.
func (l *loader) oneByte(n *yaml.Node) []byte {
	if n == nil {
		return nil
	}
	b, err := strconv.ParseUint(l.text(n), 0, 8)
	if err != nil {
		l.fail(l.place(n), "expected an integer from 0 to 255, not %.40q", n.Value)
	}
	return []byte{byte(b)}
}

// source returns the text of an expression, and counts it, since those are slow to parse.
func (l *loader) source(n *yaml.Node) string {
	text := l.text(n)
	if l.expressionBytes += len(text); l.expressionBytes > maxExpressionBytes {
		l.fail(l.place(n), "the expressions come to over %d KiB", maxExpressionBytes>>10)
	}
	return text
}

func (l *loader) expression(n *yaml.Node) *expr.Node {
	text := l.source(n)
	if n == nil || l.err != nil {
		return nil
	}
	node, err := expr.Parse(text)
	if err != nil {
		l.fail(l.place(n), "%w", err)
	}
	return node
}

func (l *loader) call(n *yaml.Node) (name string, args []*expr.Node) {
	if strings.Contains(n.Value, "(") {
		l.source(n)
	}
	if l.err != nil {
		return "", nil
	}
	name, args, err := expr.ParseCall(l.text(n))
	if err != nil {
		l.fail(l.place(n), "%w", err)
	}
	return name, args
}
