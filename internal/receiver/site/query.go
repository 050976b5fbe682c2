package site

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/internal/replay/export"
	"github.com/sidsd/sidsd/internal/support/escape"
)

const (
	defaultLimit = 100
	maxLimit     = 1000
)

var orders = map[string]store.Order{"newest": store.NewestFirst, "oldest": store.OldestFirst, "arrival": store.LatestArrivals}

// A query is a request's parameters.
type query struct {
	filter store.Filter
	order  store.Order
	limit  int
	cursor store.Cursor
	format export.Format
}

// A refusal is an error that the client may see.
type refusal struct {
	Message   string `json:"error"`
	Parameter string `json:"parameter,omitzero"`
}

func (r *refusal) Error() string { return r.Message }

func refuse(parameter, reason string) error {
	parameter = escape.Printable(parameter, 40)
	return &refusal{Message: parameter + ": " + reason, Parameter: parameter}
}

// parseQuery ignores nothing, since a mistyped filter would select every frame.
func parseQuery(raw string, known ...string) (query, error) {
	q := query{order: store.NewestFirst, limit: defaultLimit, format: export.CSV}
	values, err := url.ParseQuery(raw)
	if err != nil {
		return q, misencoded(raw)
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if !slices.Contains(known, name) {
			return q, refuse(name, "no such parameter; this route takes "+strings.Join(known, ", "))
		}
		if len(values[name]) > 1 {
			return q, refuse(name, "give it only once")
		}
		if err := q.set(name, values.Get(name)); err != nil {
			return q, refuse(name, err.Error())
		}
	}
	if f := q.filter; !f.Until.IsZero() && f.Until.Before(f.Since) {
		return q, refuse("until", "it is before since; swap them")
	}
	// No index serves both, so any visitor could have the whole range sorted.
	if f := q.filter; q.order == store.LatestArrivals && (!f.Since.IsZero() || !f.Until.IsZero()) {
		return q, refuse("order", "arrival cannot be used with since or until; write newest or oldest")
	}
	return q, nil
}

func misencoded(raw string) error {
	for pair := range strings.SplitSeq(raw, "&") {
		if _, err := url.ParseQuery(pair); err != nil {
			name, _, _ := strings.Cut(pair, "=")
			return refuse(name, "it is not URL-encoded; write % as %25 and ; as %3B")
		}
	}
	return &refusal{Message: "there are too many parameters"}
}

func (q *query) set(name, value string) (err error) {
	if value == "" {
		return errors.New("it is empty; give a value or leave it out")
	}
	switch name {
	case "norad":
		q.filter.NORAD, err = parseCount(value, math.MaxInt32)
	case "limit":
		q.limit, err = parseCount(value, maxLimit)
	case "since":
		q.filter.Since, err = parseTime(value)
	case "until":
		q.filter.Until, err = parseTime(value)
	case "cursor":
		q.cursor = store.Cursor(value)
	case "station":
		// PostgreSQL takes neither as text, and its error would pass for an outage.
		if q.filter.Station = value; !utf8.ValidString(value) || strings.ContainsRune(value, 0) {
			err = errors.New("write it in UTF-8, without NUL")
		}
	case "order":
		var ok bool
		if q.order, ok = orders[value]; !ok {
			err = errors.New("write newest, oldest or arrival")
		}
	case "format":
		if q.format, err = export.ParseFormat(value); err != nil {
			err = errors.New("write kiss, satnogs, csv or jsonl")
		}
	}
	return err
}

func parseCount(text string, most int) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > most {
		return 0, fmt.Errorf("write a whole number from 1 to %d", most)
	}
	return n, nil
}

func parseTime(text string) (time.Time, error) {
	text = strings.ReplaceAll(text, " ", "+") // An offset's unescaped + arrives as a space.
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		// Year 1 is the zero time, which a filter takes for no limit.
		if t, err := time.Parse(layout, text); err == nil && t.Year() >= 1900 {
			return t, nil
		}
	}
	return time.Time{}, errors.New("write a time after 1900, such as 2020-04-29T15:01:54Z or 2020-04-29")
}
