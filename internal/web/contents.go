package web

import (
	"fmt"
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/internal/telemetry/contents"
	"github.com/sidsd/sidsd/internal/telemetry/decoders"
)

// gistLength is about as much of a frame's text as a wide list has room for.
const gistLength = 100

// asText shows each byte that is not printable ASCII as a dot.
func asText(data []byte) string {
	var out strings.Builder
	for _, b := range data {
		out.WriteRune(choose(b >= ' ' && b <= '~', rune(b), '·'))
	}
	return out.String()
}

// gist is a frame in a line.
func gist(data []byte, choice decoders.Choice) g.Node {
	c := contents.Read(data, choice)
	info := data[c.InfoOffset:]
	what := asText(info[:min(len(info), gistLength)])
	if c.Telemetry != nil && c.Telemetry.Known {
		what = c.Telemetry.Title
	}
	return span("gist", strings.TrimSpace(c.Route+" "+what))
}

// contentCards show all that is in a frame: its values, its text and its bytes.
func contentCards(data []byte, choice decoders.Choice) g.Node {
	c := contents.Read(data, choice)
	decoded := c.Telemetry != nil && (len(c.Telemetry.Values) > 0 || c.Telemetry.Error != "")
	return g.Group{
		g.Iff(decoded, func() g.Node { return valuesCard(c.Telemetry) }),
		card("bytes", "Bytes", span("muted", count(len(data), "byte")), facts(
			fact("Text", h.Code(h.Class("block"), g.If(c.Route != "", span("muted", c.Route+":")),
				text(asText(data[c.InfoOffset:])))),
			fact("Hex", h.Code(h.Class("block hex"),
				g.If(c.InfoOffset > 0, span("muted", fmt.Sprintf("% X ", data[:c.InfoOffset]))),
				text(fmt.Sprintf("% X", data[c.InfoOffset:])))))),
	}
}

func valuesCard(t *contents.Telemetry) g.Node {
	return card("values", "Values", span("muted", t.Title),
		g.If(t.Error != "", div("notice bad inset", text(t.Error))),
		h.Dl(h.Class("values"), g.Map(t.Values, func(pair [2]string) g.Node { return fact(pair[0], text(pair[1])) })))
}
