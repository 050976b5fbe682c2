package web

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"
)

// filters is a form whose fields become the page's parameters. It shows the form's mistake, if it has one.
func (f *form) filters(action, button string, fields ...g.Node) g.Node {
	return g.Group{
		h.Form(h.Class("filters"), h.Action(action), g.Group(fields), h.Button(text(button))),
		g.Iff(f.mistake != nil, func() g.Node {
			return div("notice bad inset", h.ID("mistake"), h.Role("alert"), text(f.mistake.Error()))
		}),
	}
}

func (f *form) input(label, name, placeholder string) g.Node {
	return h.Label(span("muted", label), h.Input(h.Name(name), h.Value(f.values.Get(name)),
		h.Placeholder(placeholder), h.AutoComplete("off"), h.AutoCapitalize("none"), h.SpellCheck("false")))
}

func (f *form) spanInputs() g.Node {
	return g.Group{f.input("From (UTC)", "from", "YYYY-MM-DD"), f.input("To (UTC)", "to", "YYYY-MM-DD")}
}

// An option is one entry of a menu.
type option struct{ value, label string }

// menu adds the page's own value if the options lack it, so that sending the form does not change it.
func (f *form) menu(label, name string, options []option) g.Node {
	chosen := f.values.Get(name)
	if !slices.ContainsFunc(options, func(o option) bool { return o.value == chosen }) && chosen != "" {
		options = append(options, option{chosen, chosen})
	}
	return h.Label(span("muted", label), h.Select(h.Name(name), g.Map(options, func(o option) g.Node {
		return h.Option(h.Value(o.value), g.If(o.value == chosen, h.Selected()), text(o.label))
	})))
}

// keep carries parameters through a form that has no field for them.
func (f *form) keep(names ...string) g.Node {
	return g.Map(names, func(name string) g.Node { return hidden(name, f.values.Get(name)) })
}

func hidden(name, value string) g.Node {
	return g.If(value != "", h.Input(h.Type("hidden"), h.Name(name), h.Value(value)))
}

// perPage is the length of a list's page.
const perPage = 50

// pageNumber returns the number of a ranking's page, from 1.
func (f *form) pageNumber() int { return max(1, int(f.number("page", 1_000_000))) }

// numberedPager is for a list whose length is known.
func numberedPager(r *http.Request, page, total int) g.Node {
	last := max(1, (total+perPage-1)/perPage)
	to := func(number int, relation, label string) g.Node {
		return h.A(h.Class("button"), h.Rel(relation), h.Href(changed(r, "page", strconv.Itoa(number))), text(label))
	}
	return g.If(last > 1 || page > 1, h.Nav(h.Class("pager"), h.Aria("label", "Pages"),
		g.If(page > 1, to(min(page-1, last), "prev", "Previous")),
		span("muted", fmt.Sprintf("Page %d of %d", page, last)),
		g.If(page < last, to(page+1, "next", "Next"))))
}

// olderPager is for a list that runs back in time, from the place in the parameter "before".
func olderPager(r *http.Request, next string) g.Node {
	paged := r.URL.Query().Get("before") != ""
	return g.If(paged || next != "", h.Nav(h.Class("pager"), h.Aria("label", "Pages"),
		g.If(paged, h.A(h.Class("button"), h.Href(changed(r, "before", "")), text("Newest"))),
		g.If(next != "", h.A(h.Class("button"), h.Rel("next"), h.Href(changed(r, "before", next)), text("Older")))))
}
