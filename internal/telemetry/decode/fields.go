package decode

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/telemetry"
)

// Keys collects the keys of the fields in entries, in the order first seen.
type Keys struct {
	All  []string
	seen map[string]bool
}

// Add notes an entry's keys.
func (k *Keys) Add(entry *Entry) {
	if k.seen == nil {
		k.seen = map[string]bool{}
	}
	for _, report := range entry.Reports {
		for _, field := range report.Fields {
			if !k.seen[field.Key] {
				k.seen[field.Key], k.All = true, append(k.All, field.Key)
			}
		}
	}
}

// Check refuses a key that no entry had.
func (k *Keys) Check(wanted []string) error {
	for _, key := range wanted {
		switch {
		case len(k.All) == 0:
			return fmt.Errorf("there is no field %q, since nothing was decoded; leave out --fields to see the frames",
				key)
		case !k.seen[key]:
			return fmt.Errorf("there is no field %q; these inputs have:\n%s", key, list(k.All))
		}
	}
	return nil
}

func list(keys []string) string {
	return strings.Join(wrap(strings.Join(keys, ", "), 90), "\n")
}

// Pick leaves only the fields of these keys, in their order, and the reports that
// have any. It reports whether the entry still has something to show, as one
// with an error always has. No keys at all pick everything.
func (e *Entry) Pick(keys []string) bool {
	if len(keys) == 0 {
		return true
	}
	for i, report := range e.Reports {
		e.Reports[i].Fields = nil
		for _, key := range keys {
			if field, ok := report.Field(key); ok {
				e.Reports[i].Fields = append(e.Reports[i].Fields, field)
			}
		}
	}
	if e.Err == nil {
		e.Reports = slices.DeleteFunc(e.Reports, func(r telemetry.Report) bool { return len(r.Fields) == 0 })
	}
	return len(e.Reports) > 0
}
