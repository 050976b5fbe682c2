// Package telemetrytest checks decoders against the reference vectors.
package telemetrytest

import (
	"encoding/hex"
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/telemetry"
)

// A Vector is some bytes, and what they mean.
type Vector struct {
	Name, Format, Hex string
	Expect            map[string]any
	Data              []byte `json:"-"`
}

// Vectors returns those whose format starts with a prefix, and at least one.
func Vectors(t testing.TB, prefix string) (vectors []Vector) {
	t.Helper()
	for _, name := range []string{"spec-examples.json", "off-air.json"} {
		var all []Vector
		text, err := os.ReadFile(testenv.Shared(t, "data/vectors/"+name))
		if err == nil {
			err = json.Unmarshal(text, &all)
		}
		for i := 0; i < len(all) && err == nil; i++ {
			all[i].Data, err = hex.DecodeString(all[i].Hex)
		}
		if err != nil {
			t.Fatal(err)
		}
		vectors = append(vectors, slices.DeleteFunc(all, func(v Vector) bool {
			return !strings.HasPrefix(v.Format, prefix)
		})...)
	}
	if len(vectors) == 0 {
		t.Fatalf("no vector has the format %s", prefix)
	}
	return vectors
}

// Check compares every expected value with the report's field of that key, or
// with the entry in derived, which is for values that the report gives in
// another form. An expected value that neither has is a failure.
func Check(t testing.TB, vector Vector, report telemetry.Report, derived map[string]any) {
	t.Helper()
	for key, want := range vector.Expect {
		value, ok := derived[key]
		if field, found := report.Field(key); found && !ok {
			value, ok = field.JSON(), true
		}
		var got any
		text, err := json.Marshal(value)
		if !ok || err != nil || json.Unmarshal(text, &got) != nil || !same(got, want) {
			t.Errorf("%s: %s is %s, want %v", vector.Name, key, text, want)
		}
	}
}

func same(got, want any) bool {
	switch want := want.(type) {
	case float64:
		got, ok := got.(float64)
		return ok && (got == want || want != math.Trunc(want) && math.Abs(got-want) <= 1e-6*max(1, math.Abs(want)))
	case string:
		got, ok := got.(string)
		return ok && strings.EqualFold(got, want)
	case []any:
		got, ok := got.([]any)
		return ok && slices.EqualFunc(got, want, same)
	case map[string]any:
		got, ok := got.(map[string]any)
		for key := range want {
			ok = ok && same(got[key], want[key])
		}
		return ok
	}
	return got == want
}
