package capture

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"
)

var errJSON = errors.New(`not a JSON object with the hex in "frame"; put one whole object on each line`)

// jsonRecord also reports whether the key of the time says UTC.
func jsonRecord(line string) (r record, utc bool, err error) {
	var object map[string]json.RawMessage
	line = strings.TrimSuffix(line, ",")
	if !strings.HasPrefix(strings.TrimSpace(line), "{") || json.Unmarshal([]byte(line), &object) != nil {
		return record{}, false, errJSON
	}
	given := slices.Sorted(maps.Keys(object))
	keys := make([]string, len(given))
	for i, name := range given {
		keys[i] = key(name)
	}
	columns := locate(keys)
	if columns[fieldFrame] < 0 {
		return record{}, false, errJSON
	}
	for f, column := range columns {
		if column < 0 {
			continue
		}
		// Numbers and booleans keep their spelling, and null stays empty.
		if raw := object[given[column]]; json.Unmarshal(raw, &r[f]) != nil {
			if field(f) == fieldFrame {
				return record{}, false, errJSON
			}
			r[f] = string(raw)
		}
		r[f] = strings.TrimSpace(r[f])
	}
	return r, namesUTC(keys, columns), nil
}

func looksLikeJSON(sample []string) bool {
	return slices.ContainsFunc(sample, func(line string) bool {
		r, _, err := jsonRecord(line)
		if err == nil {
			_, err = appendHex(nil, r[fieldFrame])
		}
		return err == nil
	})
}

func newJSON(sample []string) func(string) (Frame, error) {
	var times []string
	for _, line := range sample {
		if r, _, err := jsonRecord(line); err == nil {
			times = append(times, r.time())
		}
	}
	b := builder{order: settle(times)}
	started := false
	return func(line string) (Frame, error) {
		if started = started || strings.ContainsAny(line, "{}"); !started || line == "]" {
			return Frame{}, errHeading
		}
		r, utc, err := jsonRecord(line)
		if err != nil {
			return Frame{}, err
		}
		b.utc = utc
		return b.frame(&r, false)
	}
}
