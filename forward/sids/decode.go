package sids

import (
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"
)

// Bounds on Submission.Extra.
const (
	maxExtraFields = 32
	maxExtraName   = 64
	maxExtraValue  = 1024
)

// A Submission is what a station sent. What it did not know is nil or empty.
type Submission struct {
	NORAD     int
	Callsign  string    // the field "source": any text, not always UTF-8
	Time      time.Time // in UTC, to the millisecond
	Data      []byte    // 1 byte to 64 KiB
	Latitude  float64   // degrees, north positive
	Longitude float64   // degrees, east positive

	Port               *int
	Azimuth, Elevation *float64 // degrees
	Frequency          *int64   // hertz
	Software           string   // the field "version": the sender's program

	// Extra has the first 32 unknown fields in order of name, with names cut to
	// 64 bytes and values to 1,024. If the timestamp came without seconds, Time
	// is the start of that minute, and Extra also has "timestamp" as it was sent.
	Extra map[string]string
}

// A FieldError says which field is missing or malformed. It never quotes the value.
type FieldError struct {
	Field   string // as the convention spells it
	Problem string // the rest of a sentence, like "is missing"
}

// Error names the field and its problem.
func (e *FieldError) Error() string { return "field " + e.Field + " " + e.Problem }

// Decode reads a submission in the convention's spelling, or in any dialect of
// real clients that has only one meaning. Its error is a [*FieldError].
func Decode(form url.Values) (Submission, error) { return (&decoder{form: form}).decode() }

// DecodeStrict is like [Decode], but also refuses what the convention's own
// script would, such as whole seconds and frames over 250 bytes.
func DecodeStrict(form url.Values) (Submission, error) {
	return (&decoder{form: form, strict: true}).decode()
}

// A field's read function stores its value, or says what is wrong with it.
type field struct {
	name     string
	required bool
	read     func(d *decoder, text string) (problem string)
}

var fields = []field{
	{"noradID", true, (*decoder).norad},
	{"source", true, (*decoder).source},
	{"timestamp", true, (*decoder).timestamp},
	{"frame", true, (*decoder).frame},
	{"locator", true, (*decoder).locator},
	{"longitude", true, (*decoder).longitude},
	{"latitude", true, (*decoder).latitude},
	{"tncPort", false, (*decoder).port},
	{"azimuth", false, (*decoder).azimuth},
	{"elevation", false, (*decoder).elevation},
	{"fDown", false, (*decoder).frequency},
	{"version", false, (*decoder).version},
}

type decoder struct {
	form   url.Values
	strict bool
	out    Submission
}

func (d *decoder) decode() (Submission, error) {
	known := 0
	for _, f := range fields {
		if _, ok := d.form[f.name]; ok {
			known++
		}
		if problem := d.read(f); problem != "" {
			return Submission{}, &FieldError{f.name, problem}
		}
	}
	// Clients without a rotator send zeros. One zero beside a real angle is real.
	zero := func(angle *float64) bool { return angle == nil || *angle == 0 }
	if zero(d.out.Azimuth) && zero(d.out.Elevation) {
		d.out.Azimuth, d.out.Elevation = nil, nil
	}
	if known < len(d.form) {
		d.keepUnknown()
	}
	return d.out, nil
}

func (d *decoder) read(f field) (problem string) {
	text := d.form.Get(f.name)
	switch {
	case slices.ContainsFunc(d.form[f.name], func(other string) bool { return other != text }):
		return "is given more than once, with different values"
	case strings.TrimSpace(text) == "" && f.required:
		return "is missing or empty"
	case strings.TrimSpace(text) == "":
		return ""
	case d.strict:
		return f.read(d, text)
	}
	return f.read(d, strings.TrimSpace(text))
}

// keepUnknown cuts and does not refuse: a frame matters more than remarks on it.
func (d *decoder) keepUnknown() {
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(d.form)), func(name string) bool {
		return name == "" || slices.ContainsFunc(fields, func(f field) bool { return f.name == name })
	})
	for _, name := range names[:min(len(names), maxExtraFields)] {
		d.keep(name, strings.Join(d.form[name], ","))
	}
}

func (d *decoder) keep(name, value string) {
	if d.out.Extra == nil {
		d.out.Extra = map[string]string{}
	}
	d.out.Extra[name[:min(len(name), maxExtraName)]] = value[:min(len(value), maxExtraValue)]
}
