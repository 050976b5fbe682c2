package web

import (
	"errors"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/internal/replay/export"
	"github.com/sidsd/sidsd/internal/support/api"
)

const (
	defaultLimit = 100
	maxLimit     = 1000
)

var orders = map[string]store.Order{
	"newest": store.NewestFirst, "oldest": store.OldestFirst, "arrival": store.LatestArrivals,
}

// A query is a request's parameters.
type query struct {
	filter store.Filter
	order  store.Order
	limit  int
	cursor store.Cursor
	format export.Format
}

func parseQuery(raw string, known ...string) (query, error) {
	q := query{order: store.NewestFirst, limit: defaultLimit, format: export.CSV}
	if err := api.ParseQuery(raw, known, q.set); err != nil {
		return q, err
	}
	if err := api.CheckRange(q.filter.Since, q.filter.Until); err != nil {
		return q, err
	}
	// No index serves both, so any visitor could have the whole range sorted.
	if f := q.filter; q.order == store.LatestArrivals && (!f.Since.IsZero() || !f.Until.IsZero()) {
		return q, api.Refuse("order", "arrival cannot be used with since or until; write newest or oldest")
	}
	return q, nil
}

func (q *query) set(name, value string) (err error) {
	switch name {
	case "norad":
		q.filter.NORAD, err = api.ParseCount(value, math.MaxInt32)
	case "limit":
		q.limit, err = api.ParseCount(value, maxLimit)
	case "since":
		q.filter.Since, err = api.ParseTime(value)
	case "until":
		q.filter.Until, err = api.ParseTime(value)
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
