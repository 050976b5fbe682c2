package elements

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/track/sgp4"
)

var (
	// BSTAR has no default, or a message cut before it would pass as free of drag.
	requiredKeys = []string{
		"NORAD_CAT_ID", "EPOCH", "MEAN_MOTION", "ECCENTRICITY", "INCLINATION",
		"RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY", "BSTAR",
	}
	// AMSAT's name comes first, as the one that operators use.
	nameKeys = []string{"AMSAT_NAME", "OBJECT_NAME", "TLE0"}
	// JSON and CSV leave these out when they have the first value listed.
	modelKeys = []struct {
		key     string
		allowed []string
	}{
		{"MEAN_ELEMENT_THEORY", []string{"SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4"}},
		{"REF_FRAME", []string{"TEME"}},
		{"TIME_SYSTEM", []string{"UTC"}},
		{"CENTER_NAME", []string{"EARTH"}},
		{"EPHEMERIS_TYPE", []string{"0", "2", "3"}},
	}
	// ParseFloat alone would also take NaN, hexadecimal and underscores.
	numberForm = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)
)

// record is one message's keywords and values, whatever form they came in.
type record struct {
	place  string // such as "line 3"
	values map[string]string
	err    error // the first thing found wrong
}

func newRecord(unit string, number int) *record {
	return &record{place: fmt.Sprintf("%s %d", unit, number), values: map[string]string{}}
}

func keyword(text string) string {
	return strings.ReplaceAll(strings.ToUpper(strings.TrimSpace(text)), " ", "_")
}

func isRequired(key string) bool { return slices.Contains(requiredKeys, key) }

// usedKeys are all that a record keeps.
var usedKeys = func() map[string]bool {
	used := map[string]bool{"TLE1": true, "TLE2": true}
	for _, key := range slices.Concat(requiredKeys, nameKeys) {
		used[key] = true
	}
	for _, model := range modelKeys {
		used[model.key] = true
	}
	return used
}()

func (r *record) put(key, value string) {
	if !usedKeys[key] {
		return
	}
	if value = strings.TrimSpace(value); len(value) > maxValue {
		value = head(value, maxValue) + "..." // which no longer reads as a number
	}
	if old, ok := r.values[key]; ok && old != value && isRequired(key) {
		r.fail(fmt.Errorf("%s is given twice; keep one", key))
	}
	r.values[key] = value
}

func (r *record) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *record) refuse(key, reason string) {
	r.fail(fmt.Errorf("%s %q %s", key, escape.Printable(r.values[key], 40), reason))
}

func (r *record) name() string {
	for _, key := range nameKeys {
		if name := r.values[key]; name != "" {
			return escape.Printable(strings.TrimPrefix(name, "0 "), maxNameLength)
		}
	}
	return ""
}

// named says which record err is about.
func (r *record) named(err error) error {
	if name := r.name(); name != "" {
		return fmt.Errorf("%s (%s): %w", r.place, name, err)
	}
	return fmt.Errorf("%s: %w", r.place, err)
}

// missing returns the first required keyword without a value, or "".
func (r *record) missing() string {
	for _, key := range requiredKeys {
		if r.values[key] == "" {
			return key
		}
	}
	return ""
}

func (r *record) omm() (Set, error) {
	for _, model := range modelKeys {
		if value := r.values[model.key]; value != "" &&
			!slices.Contains(model.allowed, strings.ToUpper(plainInteger(value))) {
			r.refuse(model.key, "is not "+model.allowed[0]+"; get ordinary SGP4 elements (TEME, UTC)")
		}
	}
	if key := r.missing(); key != "" {
		r.fail(errors.New("has no " + key + "; get this satellite's elements from another source"))
	}
	set := Set{NORAD: r.catalogueNumber(), Name: r.name(), Elements: sgp4.Elements{
		Epoch:             r.epoch(),
		MeanMotion:        r.number("MEAN_MOTION"),
		Eccentricity:      r.number("ECCENTRICITY"),
		Inclination:       r.number("INCLINATION"),
		RightAscension:    r.number("RA_OF_ASC_NODE"),
		ArgumentOfPerigee: r.number("ARG_OF_PERICENTER"),
		MeanAnomaly:       r.number("MEAN_ANOMALY"),
		BStar:             r.number("BSTAR"),
	}}
	if r.err == nil {
		_, r.err = sgp4.New(set.Elements)
	}
	if r.err != nil {
		return Set{}, r.named(r.err)
	}
	return set, nil
}

func (r *record) number(key string) float64 {
	value, err := strconv.ParseFloat(r.values[key], 64)
	if err != nil || !numberForm.MatchString(r.values[key]) {
		r.refuse(key, "is not a plain number; "+useOriginal)
	}
	return value
}

// plainInteger drops the plus sign that CCSDS allows, and the ".0" that data frames add.
func plainInteger(text string) string { return strings.TrimPrefix(strings.TrimSuffix(text, ".0"), "+") }

// catalogueNumber reads up to nine digits, which fit a 32-bit int.
func (r *record) catalogueNumber() int {
	id, err := strconv.Atoi(plainInteger(r.values["NORAD_CAT_ID"]))
	if err != nil || id < 1 || id > 999_999_999 {
		r.refuse("NORAD_CAT_ID", "is not a catalogue number of 1 to 9 digits; "+useOriginal)
	}
	return id
}

// epoch reads a calendar date or a day of the year, in UTC unless it has an offset.
func (r *record) epoch() time.Time {
	text := strings.Replace(r.values["EPOCH"], " ", "T", 1)
	for _, date := range []string{"2006-01-02", "2006/01/02", "2006-002"} {
		for _, zone := range []string{"", "Z07:00", "Z0700"} {
			if epoch, err := time.Parse(date+"T15:04:05"+zone, text); err == nil {
				return epoch.UTC()
			}
		}
	}
	r.refuse("EPOCH", "is not a full time such as 2026-07-07T12:21:17.710848; "+useOriginal)
	return time.Time{}
}

const useOriginal = "use the file as it was downloaded"
