package web

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/internal/support/version"
)

// A shell is what surrounds every page of a site.
type shell struct {
	name, role string
	sections   []string // each is the address of a list, and its name in the menu
	now        time.Time
	alarm      bool   // something needs a person, which the tab's title shows
	notices    g.Node // above the page
	footer     g.Node
	absent     string // what to say when the site does not answer
}

func document(r *http.Request, s shell, v view) g.Node {
	return h.Doctype(h.HTML(h.Lang("en"),
		h.Head(
			h.Meta(h.Charset("utf-8")),
			h.Meta(h.Name("viewport"), h.Content("width=device-width, initial-scale=1")),
			h.Meta(h.Name("color-scheme"), h.Content("light dark")),
			h.TitleEl(text(choose(s.alarm, "(!) ", "")+dotted(v.title, s.name))),
			h.Base(h.Href(root(r))),
			h.Link(h.Rel("icon"), h.Href("assets/icon.svg")),
			h.Link(h.Rel("stylesheet"), h.Href("assets/base.css")),
			h.Link(h.Rel("stylesheet"), h.Href("assets/charts.css")),
			h.Script(h.Type("module"), h.Src("assets/page.js"))),
		h.Body(g.If(!v.still, h.Data("live", "")),
			h.A(h.Class("skip"), h.Href(changed(r)+"#main"), text("Skip to the content")),
			masthead(r, s),
			h.Main(h.ID("main"), h.TabIndex("-1"),
				notice("unreachable", bad, h.Role("alert"), h.Hidden(""), text(fmt.Sprintf(
					"%s This is how things stood at %s UTC. The page keeps trying.", s.absent, dateAndTime(s.now)))),
				s.notices, v.body),
			h.Footer(span("", "sidsd "+version.Number+" · times are UTC"), s.footer,
				link("api/openapi.json", "API"), link("metrics", "Metrics")))))
}

func masthead(r *http.Request, s shell) g.Node {
	current, _, _ := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
	tab := func(section string) g.Node {
		return h.A(h.Href(cmp.Or(section, "./")), g.If(section == current, h.Aria("current", "page")),
			text(cmp.Or(capital(section), "Overview")))
	}
	return h.Header(h.Class("masthead"), h.Div(
		div("brand", h.Img(h.Src("assets/icon.svg"), h.Alt("")), h.Strong(text(s.name)), span("role", s.role)),
		h.Nav(h.Aria("label", "Sections"), tab(""), g.Map(s.sections, tab)),
		h.Time(span("date", s.now.UTC().Format("2006-01-02 ")), text(s.now.UTC().Format("15:04:05 UTC")))))
}
