package web

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/internal/support/api"
	"github.com/sidsd/sidsd/internal/telemetry/history"
)

// What one page may read of a satellite's frames, so that its cost does not grow with their number.
const (
	listedFrames  = 250 // for the list of fields
	chartedFrames = 1500
	chartPoints   = 300
	mostCharted   = 12
	mostListed    = 300
)

// chartRanges end at the satellite's last frame, which may be long past.
var chartRanges = map[string]time.Duration{"hour": time.Hour, "day": day, "week": 7 * day, "month": 30 * day}

// A telemetryCard is a satellite's latest values and its charts. All its choices are in the page's address.
type telemetryCard struct {
	request *http.Request
	form    *form
	span    history.Span
	whole   bool // a person has asked for all of the span to be read, however long that takes
	fields  []string
	latest  *history.Latest
	chart   *history.Chart
}

func readTelemetry(r *http.Request, reader *history.Reader, norad int) (t *telemetryCard, err error) {
	t = &telemetryCard{request: r, form: formOf(r), span: history.Span{NORAD: norad}}
	t.span.Since, t.span.Until = t.form.span()
	t.whole = oneOf(t.form, "read", "all") != ""
	length := chartRanges[oneOf(t.form, "range", slices.Sorted(maps.Keys(chartRanges))...)]
	if t.latest, err = reader.Latest(r.Context(), t.span, listedFrames); err != nil {
		return nil, err
	}
	if length != 0 && t.span.Since.IsZero() && t.latest.Last != nil {
		t.span.Since = t.latest.Last.Add(-length)
	}
	if t.chooseFields(); len(t.fields) == 0 {
		return t, nil
	}
	t.chart, err = reader.Chart(r.Context(), t.span, t.fields, chartPoints, choose(t.whole, 0, chartedFrames))
	if _, refused := errors.AsType[*api.Refusal](err); refused { // The definition has no such field.
		t.form.mistake, err = cmp.Or(t.form.mistake, err), nil
	}
	return t, err
}

// noFields is the choice of none, since an empty parameter is no choice.
const noFields = "-"

var worthSeeing = []*regexp.Regexp{
	regexp.MustCompile(`(?i)bat.*(volt|_m?v\b)|v_?bat|volt`), regexp.MustCompile(`(?i)temp`),
}

// chooseFields takes those in the address, whether or not a recent frame has them, or else guesses.
func (t *telemetryCard) chooseFields() {
	if asked := t.form.values.Get("fields"); asked != "" {
		for name := range strings.SplitSeq(asked, ",") {
			if name != noFields && name != "" && !slices.Contains(t.fields, name) && len(t.fields) < mostCharted {
				t.fields = append(t.fields, name)
			}
		}
		return
	}
	numeric := slices.DeleteFunc(slices.Clone(t.latest.Fields), func(v history.Value) bool { return !v.Numeric })
	for _, pattern := range worthSeeing {
		i := slices.IndexFunc(numeric, func(v history.Value) bool { return pattern.MatchString(v.Name) })
		if i >= 0 && !slices.Contains(t.fields, numeric[i].Name) {
			t.fields = append(t.fields, numeric[i].Name)
		}
	}
	if len(t.fields) == 0 && len(numeric) > 0 {
		t.fields = []string{numeric[len(numeric)-1].Name}
	}
}

// with returns the card's address with other choices.
func (t *telemetryCard) with(parameters ...string) string {
	return changed(t.request, parameters...) + "#telemetry"
}

// toggled returns the address that draws a field too, or no longer.
func (t *telemetryCard) toggled(name string) string {
	fields := slices.DeleteFunc(slices.Clone(t.fields), func(other string) bool { return other == name })
	if len(fields) == len(t.fields) {
		fields = append(fields[max(0, len(fields)+1-mostCharted):], name)
	}
	return t.with("fields", cmp.Or(strings.Join(fields, ","), noFields))
}

// in adds the card to a page.
func (t *telemetryCard) in(v view) view {
	v.code, v.still = t.form.code(), t.whole
	return v
}

func (t *telemetryCard) Render(w io.Writer) error {
	l := t.latest
	problem := g.If(l.Problem != "", div("notice warn inset", text(l.Problem)))
	if len(l.Fields) == 0 && len(t.form.values) == 0 {
		return card("telemetry", "Telemetry", nil, problem, empty("Nothing is decoded", t.whyNothing())).Render(w)
	}
	summary := details(count(len(l.Fields), "field"),
		choose(l.Frames > l.Decoded, fmt.Sprintf("%d of the last %s gave none", l.Frames-l.Decoded,
			count(l.Frames, "frame")), ""))
	return card("telemetry", "Telemetry", summary, problem, div("telemetry",
		div("viewer", t.ranges(),
			t.form.filters(ownPath(t.request)+"#telemetry", "Show", t.form.spanInputs(),
				t.form.keep("fields", "find", "name")),
			t.charts()),
		div("picker", t.picker()))).Render(w)
}

func (t *telemetryCard) whyNothing() string {
	switch l := t.latest; {
	case l.Frames == 0 && (!t.span.Since.IsZero() || !t.span.Until.IsZero()):
		return "No frame was heard in that time."
	case l.Frames == 0:
		return "Telemetry comes from frames that are not held and not dated in the future, and there is no such frame."
	case l.Error != "":
		return "None of its last " + count(l.Frames, "frame") + " fits: " + l.Error
	case l.Problem != "":
		return "Its definition cannot be used."
	case l.Decoder != "":
		return "The definition “" + l.Decoder + "” finds no value in its last " + count(l.Frames, "frame") + "."
	}
	return "This satellite has no decoder. " +
		"Any can be decoded by a Kaitai Struct file (.ksy); docs/telemetry.md shows how."
}

func (t *telemetryCard) ranges() g.Node {
	custom := t.form.text("from") != "" || t.form.text("to") != ""
	return h.Nav(h.Class("ranges"), h.Aria("label", "Range"),
		g.Map([]string{"hour", "day", "week", "month", ""}, func(name string) g.Node {
			return h.A(h.Href(t.with("range", name, "from", "", "to", "", "read", "")),
				g.If(!custom && t.form.text("range") == name, h.Aria("current", "true")),
				text(cmp.Or(capital(name), "All")))
		}))
}

func (t *telemetryCard) picker() g.Node {
	search := t.form.text("find")
	words := strings.Fields(strings.ToLower(search))
	found := slices.DeleteFunc(slices.Clone(t.latest.Fields), func(v history.Value) bool {
		known := strings.ToLower(v.Name + " " + v.Label)
		return slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(known, word) })
	})
	return g.Group{
		h.Form(h.Class("filters"), h.Action(ownPath(t.request)+"#telemetry"), t.form.input("Field", "find", "Search"),
			t.form.keep("fields", "range", "from", "to"), h.Button(text("Find"))),
		h.Ul(h.Class("fields"), g.Map(found[:min(len(found), mostListed)], func(v history.Value) g.Node {
			return h.Li(h.A(h.Href(t.toggled(v.Name)),
				g.If(slices.Contains(t.fields, v.Name), h.Aria("current", "true")),
				h.Title(visible(v.Name)+", heard "+dateAndTime(v.Time.Time)),
				span("", t.nameOf(v.Name, v.Label)), g.El("bdi", text(strings.TrimSpace(v.Text+" "+v.Unit)))))
		})),
		g.If(len(found) > mostListed, para("muted pad",
			count(len(found)-mostListed, "more field")+"; search to find them.")),
		g.If(len(found) == 0 && search != "", h.P(h.Class("muted pad"),
			text("No recent frame has such a field. Set To for the fields of that time, or "),
			link(t.toggled(search), "draw the field named “"+search+"”"), text("."))),
	}
}

// nameOf puts the kind of packet before a label, if the satellite has several kinds.
func (t *telemetryCard) nameOf(name, label string) string {
	kind, _, _ := strings.Cut(name, ".")
	fields := t.latest.Fields
	if label != "" && len(fields) > 0 {
		if other := func(v history.Value) bool {
			return !strings.HasPrefix(v.Name,
				kind+".")
		}; slices.ContainsFunc(fields, other) {
			return kind + ": " + label
		}
	}
	return cmp.Or(label, name)
}
