package elements

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/support/escape"
)

// Python writes these though JSON has no such values.
var quoteNotFinite = func() *strings.Replacer {
	var pairs []string
	for _, word := range []string{"NaN", "Infinity", "-Infinity"} {
		pairs = append(pairs, `":`+word, `":"`+word+`"`, `": `+word, `":"`+word+`"`)
	}
	return strings.NewReplacer(pairs...)
}()

// readJSON reads arrays of records, or records one after another.
func (r *results) readJSON(text string) {
	if strings.Contains(text, "NaN") || strings.Contains(text, "Infinity") {
		var quoted strings.Builder
		quoted.Grow(len(text) + 2*(strings.Count(text, "NaN")+strings.Count(text, "Infinity")))
		_, _ = quoteNotFinite.WriteString(&quoted, text) // A Builder cannot fail.
		text = quoted.String()
	}
	input := &window{text: text}
	decoder := json.NewDecoder(input)
	count := 0
	next := func() error {
		var raw json.RawMessage
		if err := decoder.Decode(&raw); err != nil {
			return err
		}
		input.moveTo(decoder.InputOffset())
		count++
		r.add(jsonSet(raw, count))
		return nil
	}
	array := func() error {
		_, err := decoder.Token()
		for err == nil && !r.full() && decoder.More() {
			err = next()
		}
		if err == nil && !r.full() {
			_, err = decoder.Token()
		}
		return err
	}
	for rest := text; rest != "" && !r.full(); rest = strings.TrimSpace(text[decoder.InputOffset():]) {
		input.moveTo(decoder.InputOffset())
		read := next
		if rest[0] == '[' {
			read = array
		}
		if err := read(); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			r.skip(fmt.Errorf("record %d: %w", count+1, ErrTruncated))
			return
		} else if errors.Is(err, errLongPiece) {
			r.skip(fmt.Errorf("reading stops at record %d, which %w", count+1, err))
			return
		} else if err != nil {
			r.skip(fmt.Errorf("record %d: reading stops at broken JSON (%s); %s",
				count+1, escape.Printable(err.Error(), 100), useOriginal))
			return
		}
	}
}

func jsonSet(raw json.RawMessage, number int) (Set, error) {
	rec := newRecord("record", number)
	var object map[string]json.RawMessage
	_ = json.Unmarshal(raw, &object) // What is no object has no values, and is refused below.
	maps.DeleteFunc(object, func(key string, _ json.RawMessage) bool { return !usedKeys[keyword(key)] })
	for _, key := range slices.Sorted(maps.Keys(object)) {
		value := string(object[key])
		if value[0] == '"' { // Space-Track quotes its numbers too.
			_ = json.Unmarshal(object[key], &value) // The decoder has checked it.
		} else if value == "null" {
			continue
		}
		rec.put(keyword(key), value)
	}
	switch {
	case rec.values["TLE1"] != "" || rec.values["TLE2"] != "":
		return rec.satnogs()
	case rec.name() == "" && !slices.ContainsFunc(requiredKeys, func(key string) bool { return rec.values[key] != "" }):
		return Set{}, rec.named(fmt.Errorf("no element set in %q; check the address", excerpt(string(raw), 80)))
	}
	return rec.omm()
}

// satnogs reads a TLE inside a record, whose own id may be a temporary one.
func (r *record) satnogs() (Set, error) {
	first, second := line{1, r.values["TLE1"]}, line{2, r.values["TLE2"]}
	if !first.is('1') || !second.is('2') {
		return Set{}, r.named(errors.New("tle1 and tle2 are not the two lines of a TLE; " +
			"get this satellite's elements from another source"))
	}
	set, err := parseTLE(first, second)
	r.fail(err)
	if r.values["NORAD_CAT_ID"] != "" {
		if id := r.catalogueNumber(); id != set.NORAD {
			set.Alias = id
		}
	}
	if r.err != nil {
		return Set{}, r.named(r.err)
	}
	set.Name = r.name()
	return set, nil
}
