package web

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/support/api"
	"github.com/sidsd/sidsd/internal/support/display"
)

// Every address in a page is relative to the site's root, which the page names as its base. A proxy
// can so serve the site under any path, and need tell it nothing.

// root returns the way from a request's address to the site's root.
func root(r *http.Request) string {
	return cmp.Or(strings.Repeat("../", max(0, strings.Count(r.URL.EscapedPath(), "/")-1)), "./")
}

// redirect keeps the address relative, which http.Redirect would not.
func redirect(w http.ResponseWriter, r *http.Request, to string) {
	w.Header().Set("Location", root(r)+to)
	w.WriteHeader(http.StatusSeeOther)
}

// ownPath is a request's address without its parameters.
func ownPath(r *http.Request) string { return "./" + strings.TrimPrefix(r.URL.EscapedPath(), "/") }

// at returns an address with parameters, given as names and values in turn. Empty values are left out.
func at(page string, parameters ...string) string { return withValues(page, url.Values{}, parameters) }

// changed returns a request's own address with some parameters set, or taken out if they are empty.
func changed(r *http.Request, parameters ...string) string {
	return withValues(ownPath(r), r.URL.Query(), parameters)
}

func withValues(page string, values url.Values, parameters []string) string {
	for pair := range slices.Chunk(parameters, 2) {
		values.Set(pair[0], pair[1])
	}
	maps.DeleteFunc(values, func(_ string, value []string) bool { return value[0] == "" })
	if len(values) == 0 {
		return page
	}
	return page + "?" + values.Encode()
}

// idText writes an id for an address. 0 is none.
func idText[T int | int64](id T) string { return choose(id == 0, "", strconv.FormatInt(int64(id), 10)) }

// timeParameter writes a time for a route. The zero one is none.
func timeParameter(t time.Time) string { return choose(t.IsZero(), "", display.Time{Time: t}.String()) }

func satelliteAddress(norad int) string { return "satellites/" + strconv.Itoa(norad) }
func frameAddress(id int64) string      { return "frames/" + idText(id) }
func passAddress(id int64) string       { return "passes/" + idText(id) }

// pathID reads the number at the end of a page's address.
func pathID(r *http.Request, what string, bits int) (int64, error) {
	id, err := strconv.ParseInt(r.PathValue("id"), 10, bits)
	if err != nil || id < 1 {
		return 0, missing("That is not the number of a " + what + ".")
	}
	return id, nil
}

// A form reads a page's parameters, and keeps the first mistake among them. An empty
// parameter counts as absent, since a browser sends every field of a form.
type form struct {
	values  url.Values
	mistake error
}

func formOf(r *http.Request) *form { return &form{values: r.URL.Query()} }

func (f *form) refuse(label, reason string) {
	if f.mistake == nil {
		f.mistake = api.Refuse(label, reason)
	}
}

// maxTyped is longer than any name, which may have 200 bytes.
const maxTyped = 400

func (f *form) text(name string) string {
	value := strings.TrimSpace(f.values.Get(name))
	if len(value) > maxTyped {
		f.refuse(name, fmt.Sprintf("write at most %d characters", maxTyped))
		return ""
	}
	return value
}

// number returns 0 for none.
func (f *form) number(name string, most int64) int64 {
	n, err := strconv.ParseInt(f.text(name), 10, 64)
	if f.text(name) != "" && (err != nil || n < 1 || n > most) {
		f.refuse(name, fmt.Sprintf("write a whole number from 1 to %d", most))
		return 0
	}
	return n
}

func (f *form) norad() int { return int(f.number("norad", math.MaxInt32)) }

// oneOf returns "" for none.
func oneOf[T ~string](f *form, name string, choices ...T) T {
	value := T(f.text(name))
	if value != "" && !slices.Contains(choices, value) {
		f.refuse(name, fmt.Sprintf("write one of %v", choices))
		return ""
	}
	return value
}

// typedTimes are the ways to write one, each with the length of time that it names.
var typedTimes = map[string]time.Duration{
	time.DateOnly: day, "2006-01-02 15:04": time.Minute, time.DateTime: time.Second,
}

// period returns the start and the end of the day, minute or second that a parameter names.
func (f *form) period(name, label string) (start, end time.Time) {
	typed := strings.TrimSuffix(strings.Replace(f.text(name), "T", " ", 1), "Z")
	for layout, length := range typedTimes {
		if t, err := time.Parse(layout, typed); err == nil && t.Year() >= 1900 {
			return t, t.Add(length)
		}
	}
	if typed != "" {
		f.refuse(label, "there is no such date; write one like 2020-04-29, or 2020-04-29 15:01, in UTC")
	}
	return start, end
}

// span reads "from" and "to". Either may be left out, and all that "to" names is within the span.
func (f *form) span() (since, until time.Time) {
	since, _ = f.period("from", "From")
	_, until = f.period("to", "To")
	if !until.IsZero() && !since.Before(until) {
		f.refuse("To", "it is before From; swap them")
		return time.Time{}, time.Time{}
	}
	return since, until
}

// code is the HTTP status of a page that shows the form's mistake, if it has one.
func (f *form) code() int { return choose(f.mistake == nil, http.StatusOK, http.StatusBadRequest) }
