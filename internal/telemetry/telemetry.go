// Package telemetry is what satellites' decoders have in common: the reports
// they return, and layouts that read like the tables they come from. The
// decoders are in the folders below, and are listed in package decoders.
package telemetry

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/support/escape"
)

// ErrForeign is a decoder's answer to a frame that is not its satellite's.
var ErrForeign = errors.New("not this satellite's frame")

// A Decoder reads one satellite's frames, in the order heard. It may remember
// earlier ones, and never changes or keeps the bytes that it is given.
type Decoder interface {
	// Decode returns a report, or one for each sample if the frame has several.
	// A frame of the satellite's whose kind is unknown gets a report with only
	// what is certain. A short or inconsistent one gets an error, and at most a
	// report of the headers that were sound.
	Decode(frame []byte) ([]Report, error)
}

// DecoderFunc is a Decoder that remembers nothing.
type DecoderFunc func(frame []byte) ([]Report, error)

// Decode calls f.
func (f DecoderFunc) Decode(frame []byte) ([]Report, error) { return f(frame) }

// KindUnknown is the kind of a frame that is recognised and not understood.
const KindUnknown = "unknown"

// A Report is what a satellite said at one moment.
type Report struct {
	Satellite string
	Decoder   string    // the id of the definition that made it; empty if a built-in decoder did
	Kind      string    // such as "beacon" or "eps": short, lower case, and a promise
	Time      time.Time // by the satellite's clock; zero if it gives none
	Fields    []Field
}

// Field returns the field with a key.
func (r *Report) Field(key string) (Field, bool) {
	for _, field := range r.Fields {
		if field.Key == key {
			return field, true
		}
	}
	return Field{}, false
}

// A Field is one value.
type Field struct {
	Key   string // for programs, and a promise: snake_case, ending in its unit
	Label string // for people
	// Value is an int64, a float64, a bool, a time.Time, a Hex, or a string,
	// which may come from the air. A definition can also give a *big.Int, or a
	// []any of these.
	Value    any
	Unit     string // UnitRaw where the meaning of a number is in doubt
	Decimals int    // shown of a float64, or AnyDecimals
}

// AnyDecimals is for a number whose precision is not known.
const AnyDecimals = -1

// UnitRaw marks a count for which no calibration can be trusted.
const UnitRaw = "raw"

// Hex is bytes with no known meaning.
type Hex []byte

func (h Hex) String() string { return fmt.Sprintf("%X", []byte(h)) }

// Text is the value as one printable line, without its unit.
func (f Field) Text() string {
	switch value := f.Value.(type) {
	case float64:
		if f.Decimals == AnyDecimals {
			return withoutNoise(value)
		}
		return strconv.FormatFloat(value, 'f', f.Decimals, 64)
	case []any:
		return joinItems(value, ", ", Field.Text)
	case time.Time:
		return value.UTC().Format(time.RFC3339Nano)
	case string:
		return escape.Printable(value, len(value))
	}
	return fmt.Sprint(f.Value)
}

// withoutNoise leaves out the digits that only binary fractions cause, as in a
// float32's 3.299999952316284.
func withoutNoise(value float64) string {
	const exactInFloat32 = 1 << 24
	if float64(float32(value)) == value && math.Abs(value) < exactInFloat32 {
		value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', -1, 32), 64)
	}
	return strconv.FormatFloat(value, 'g', 14, 64)
}

func joinItems(items []any, separator string, text func(Field) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(Field{Value: item, Decimals: AnyDecimals})
	}
	return "[" + strings.Join(texts, separator) + "]"
}

// Cell is the value for a CSV file. A number that is not finite is left out.
func (f Field) Cell() string {
	if _, ok := f.Number(); ok {
		return string(f.JSON())
	}
	if _, notFinite := f.Value.(float64); notFinite || f.Value == nil {
		return ""
	}
	return escape.Cell(f.Text())
}

// Number returns the value if it can be plotted.
func (f Field) Number() (float64, bool) {
	switch value := f.Value.(type) {
	case int64:
		return float64(value), true
	case float64:
		return value, !math.IsNaN(value) && !math.IsInf(value, 0)
	case *big.Int:
		number, _ := value.Float64()
		return number, !math.IsInf(number, 0)
	}
	return 0, false
}

// JSON is the value as JSON. A number that is not finite is null.
func (f Field) JSON() json.RawMessage {
	value := f.Value
	switch items := value.(type) {
	case []any:
		return json.RawMessage(joinItems(items, ",", func(item Field) string { return string(item.JSON()) }))
	case Hex, time.Time:
		value = f.Text()
	}
	text, err := json.Marshal(value)
	if err != nil {
		return json.RawMessage("null")
	}
	return text
}
