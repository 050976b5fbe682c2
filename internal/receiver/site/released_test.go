package site

import (
	"slices"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/released"
)

func TestReleasedJSONFieldsRemain(t *testing.T) {
	released.Check(t, "json-receiver", slices.Concat(
		released.Fields("/api/frames", frameList{}), released.Fields("/api/stats", statistics{}), released.Fields("error", refusal{})))
}
