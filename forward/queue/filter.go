package queue

import (
	"encoding/json"
	"slices"
	"strings"
	"time"
)

// A Filter selects frames. All the fields that are set must hold.
type Filter struct {
	IDs         []int64
	States      []State // any of them, with Destination if that is set
	Held        Hold
	Boot        string // the start of Stamp.Boot
	NORAD       int
	Pass        int64
	Origin      string
	Destination string
	Since       time.Time // heard at or after
	Until       time.Time // heard before

	// Outcome selects passes, and means nothing for frames.
	Outcome string

	// NewestFirst reverses the order of List, Payloads and Passes.
	NewestFirst bool
}

// conditions are those of a WHERE clause, with their arguments.
type conditions struct {
	terms []string
	args  []any
}

func (c *conditions) add(wanted bool, term string, args ...any) {
	if wanted {
		c.terms, c.args = append(c.terms, term), append(c.args, args...)
	}
}

func (c *conditions) text() string { return strings.Join(append([]string{"1"}, c.terms...), " AND ") }

// where returns the filter as a condition on the table frames.
func (f Filter) where() (string, []any) {
	var where conditions
	where.add(f.IDs != nil, `id IN (SELECT value FROM json_each(?))`, asJSON(f.IDs))
	where.add(f.Held != "", `held = ?`, string(f.Held))
	where.add(f.Boot != "", `instr(boot, ?) = 1`, f.Boot)
	where.add(f.Origin != "", `origin = ?`, f.Origin)
	where.add(f.NORAD != 0, `norad = ?`, f.NORAD)
	where.add(f.Pass != 0, `pass = ?`, f.Pass)
	where.add(!f.Since.IsZero(), `frames.time >= ?`, f.Since.UnixMilli())
	where.add(!f.Until.IsZero(), `frames.time < ?`, f.Until.UnixMilli())
	delivery, values := f.whereDelivery()
	where.add(len(f.States) > 0 || f.Destination != "",
		`(EXISTS (SELECT 1 FROM deliveries WHERE frame = id AND `+delivery+`)
			OR ? AND held IS NOT NULL OR ? AND held IS NULL AND destinations = '')`,
		append(values, f.wants(Held), f.wants(Stored))...)
	return where.text(), slices.Clip(where.args)
}

func (f Filter) wants(state State) bool {
	return f.Destination == "" && slices.Contains(f.States, state)
}

// whereDelivery returns the part of the filter that concerns the table deliveries.
func (f Filter) whereDelivery() (string, []any) {
	states := f.States
	if len(states) == 0 {
		states = []State{Waiting, Delivered, Rejected}
	}
	return `? IN ('', destination) AND instr(?, state)`, []any{f.Destination, asJSON(states)}
}

func asJSON[T int64 | State](values []T) string {
	text, _ := json.Marshal(values) // Numbers and strings always encode.
	return string(text)
}
