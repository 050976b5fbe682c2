package elements

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/support/escape"
)

// Python writes these though JSON has no such values.
var notFinite = regexp.MustCompile(`":\s*(NaN|-?Infinity)`)

// readJSON reads arrays of records, or records one after another.
func (r *results) readJSON(text string) {
	text = notFinite.ReplaceAllString(text, `":"$1"`)
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	count := 0
	next := func() error {
		var value any
		if err := decoder.Decode(&value); err != nil {
			return err
		}
		count++
		r.add(jsonSet(value, count))
		return nil
	}
	array := func() error {
		_, err := decoder.Token()
		for err == nil && decoder.More() {
			err = next()
		}
		if err == nil {
			_, err = decoder.Token()
		}
		return err
	}
	for rest := text; rest != ""; rest = strings.TrimSpace(text[decoder.InputOffset():]) {
		read := next
		if rest[0] == '[' {
			read = array
		}
		if err := read(); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			r.skip(fmt.Errorf("record %d: %w", count+1, ErrTruncated))
			return
		} else if err != nil {
			r.skip(fmt.Errorf("record %d: reading stops at broken JSON (%s); %s", count+1, escape.Printable(err.Error(), 100), useOriginal))
			return
		}
	}
}

func jsonSet(value any, number int) (Set, error) {
	rec := newRecord("record", number)
	object, _ := value.(map[string]any)
	for _, key := range slices.Sorted(maps.Keys(object)) {
		if object[key] != nil {
			rec.put(keyword(key), fmt.Sprint(object[key])) // Space-Track quotes its numbers.
		}
	}
	switch {
	case rec.values["TLE1"] != "" || rec.values["TLE2"] != "":
		return rec.satnogs()
	case rec.name() == "" && !slices.ContainsFunc(requiredKeys, func(key string) bool { return rec.values[key] != "" }):
		return Set{}, rec.named(fmt.Errorf("no element set in %q; check the address", escape.Printable(fmt.Sprint(value), 80)))
	}
	return rec.omm()
}

// satnogs reads a TLE inside a record, whose own id may be a temporary one.
func (r *record) satnogs() (Set, error) {
	first, second := line{1, r.values["TLE1"]}, line{2, r.values["TLE2"]}
	if !first.is('1') || !second.is('2') {
		return Set{}, r.named(errors.New("tle1 and tle2 are not the two lines of a TLE; get this satellite's elements from another source"))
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
