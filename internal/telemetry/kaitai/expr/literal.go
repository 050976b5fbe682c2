package expr

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

func (b *builder) atom(a *atom) *Node {
	switch {
	case len(a.Path) > 1:
		return &Node{Op: EnumLabel, Name: strings.Join(a.Path, "::")}
	case len(a.Path) == 1 && (a.Path[0] == "true" || a.Path[0] == "false"):
		return Of(value.OfBool(a.Path[0] == "true"))
	case len(a.Path) == 1:
		return &Node{Op: Name, Name: a.Path[0]}
	case a.Int != "":
		n, err := integer(a.Int)
		b.note(err)
		return Of(n)
	case a.Float != "":
		f, err := strconv.ParseFloat(a.Float, 64)
		if err != nil {
			b.note(fmt.Errorf("%.40s is too large for a float", a.Float))
		}
		return Of(value.OfFloat(f))
	case a.Group != nil:
		return b.expression(a.Group)
	case a.Strings != nil:
		return b.strings(a.Strings)
	case a.Format != "":
		return b.format(a.Format[2 : len(a.Format)-1])
	case strings.HasPrefix(a.Sizeof, "bit"):
		return &Node{Op: BitSizeof, Name: inAngles(a.Sizeof)}
	case a.Sizeof != "":
		return &Node{Op: Sizeof, Name: inAngles(a.Sizeof)}
	}
	return &Node{Op: List, Args: b.expressions(a.Items)}
}

func integer(text string) (value.Value, error) {
	return value.ParseInt(strings.ReplaceAll(text, "_", ""), value.PrefixBase(text))
}

// strings joins adjacent strings. Only those in double quotes have escapes.
func (b *builder) strings(tokens []string) *Node {
	var text strings.Builder
	for _, token := range tokens {
		inner := token[1 : len(token)-1]
		if token[0] == '"' {
			inner = b.unescape(inner)
		}
		text.WriteString(inner)
	}
	return Of(value.OfStr(text.String()))
}

func (b *builder) format(text string) *Node {
	node := &Node{Op: Format}
	for {
		literal, rest, found := strings.Cut(text, "{")
		node.Args = append(node.Args, Of(value.OfStr(b.unescape(literal))))
		if !found {
			return node
		}
		var inner string
		inner, text, _ = strings.Cut(rest, "}")
		part, err := Parse(inner)
		b.note(err)
		node.Args = append(node.Args, part)
	}
}

func (b *builder) unescape(text string) string {
	const letters, meanings = `abtnvfre"'\`, "\a\b\t\n\v\f\r\x1b\"'\\"
	var out strings.Builder
	for {
		plain, rest, _ := strings.Cut(text, `\`)
		out.WriteString(plain)
		if rest == "" {
			return out.String()
		}
		if i := strings.IndexByte(letters, rest[0]); i >= 0 {
			out.WriteByte(meanings[i])
			text = rest[1:]
			continue
		}
		text = strings.TrimLeft(rest, "01234567")
		digits, base := rest[:len(rest)-len(text)], 8
		if rest[0] == 'u' && len(rest) >= 5 {
			digits, base, text = rest[1:5], 16, rest[5:]
		}
		code, err := strconv.ParseUint(digits, base, 21)
		if err != nil {
			b.note(fmt.Errorf(`unknown escape at %.8q; write \\ for a backslash, or \u0041 for a code`, rest))
		}
		out.WriteRune(rune(code))
	}
}
