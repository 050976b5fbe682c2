package web

import (
	"fmt"
	"io"
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"
)

// A tone is the colour of a state. It is never the only sign of that state.
type tone string

const (
	good   tone = "good"
	warn   tone = "warn"
	bad    tone = "bad"
	quiet  tone = "quiet"
	accent tone = "accent"
)

// text is the only way by which words get into a page.
func text(s string) g.Node { return g.Text(visible(s)) }

func class(names string) g.Node { return g.If(names != "", h.Class(names)) }

func div(classes string, children ...g.Node) g.Node { return h.Div(class(classes), g.Group(children)) }

// span and para are left out if there is nothing to say.
func span(classes, words string) g.Node {
	return g.If(words != "", h.Span(class(classes), text(words)))
}
func para(classes, words string) g.Node { return g.If(words != "", h.P(class(classes), text(words))) }

func link(address, words string) g.Node { return h.A(h.Href(address), text(words)) }
func button(address, words string) g.Node {
	return h.A(h.Class("button"), h.Href(address), text(words))
}
func badge(t tone, words string) g.Node { return span("badge "+string(t), words) }

// details are short phrases, each of which stays whole when the line wraps.
func details(parts ...string) g.Node {
	return h.Span(h.Class("details"), g.Map(parts, func(part string) g.Node {
		return g.If(part != "", g.Group{span("", part), g.Text(" ")})
	}))
}

// advice sets the commands that a sentence quotes apart from it.
func advice(sentence string) g.Node {
	var nodes g.Group
	for {
		before, rest, found := strings.Cut(sentence, `"sidsd `)
		command, after, closed := strings.Cut(rest, `"`)
		if !found || !closed {
			return append(nodes, text(sentence))
		}
		nodes, sentence = append(nodes, text(before), h.Code(text("sidsd "+command))), after
	}
}

func heading(title string, beside ...g.Node) g.Node {
	return div("heading", h.H1(text(title)), g.Group(beside))
}

// card is a titled part of a page. The id lets a link lead to it, and the script know it again.
func card(id, title string, aside g.Node, body ...g.Node) g.Node {
	return h.Section(h.Class("card"), h.ID(id), h.Header(h.H2(text(title)), aside), g.Group(body))
}

func empty(title, words string) g.Node {
	return div("empty", h.Strong(text(title)), h.P(advice(words)))
}

func notice(id string, t tone, children ...g.Node) g.Node {
	return div("notice "+string(t), h.ID(id), g.Group(children))
}

// A figure is a large number over its caption.
func figure(value, caption string) g.Node {
	return div("figure", h.Strong(text(value)), span("", caption))
}

// fact is one entry of a list of facts.
func fact(name string, value ...g.Node) g.Node { return h.Div(h.Dt(text(name)), h.Dd(value...)) }

func facts(entries ...g.Node) g.Node { return h.Dl(h.Class("facts"), g.Group(entries)) }

// A row is one entry of a list, and leads to its page.
type row struct {
	id      string // by which the script knows it again, if the list's order changes
	address string
	name    string
	aside   g.Node // beside the name
	below   g.Node
	note    g.Node // a further line
}

func (r row) Render(w io.Writer) error {
	return h.Li(g.If(r.id != "", h.ID(r.id)), h.A(h.Class("row"), h.Href(r.address),
		h.Strong(g.El("bdi", text(r.name))), h.Span(h.Class("aside"), r.aside), r.below, r.note)).Render(w)
}

// rows lists some things, or shows what stands in for none.
func rows[T any](things []T, show func(T) row, none g.Node) g.Node {
	if len(things) == 0 {
		return none
	}
	return h.Ol(h.Class("rows"), g.Map(things, func(thing T) g.Node { return show(thing) }))
}

func legend(entries ...g.Node) g.Node { return h.P(h.Class("legend"), g.Group(entries)) }

func legendDot(t tone, words string) g.Node {
	return h.Span(h.Span(h.Class("dot "+string(t))), text(words))
}

// meter repeats a number as a bar, for the eye alone.
func meter[T int | int64](value, most T) g.Node {
	return h.Meter(h.Value(fmt.Sprint(value)), h.Max(fmt.Sprint(most)), h.Aria("hidden", "true"))
}
