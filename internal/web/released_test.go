package web

import (
	"slices"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/released"
	"github.com/sidsd/sidsd/internal/support/api"
)

func TestReleasedJSONFieldsRemain(t *testing.T) {
	released.Check(t, "json-receiver", slices.Concat(
		released.Fields("/api/frames", frameList{}), released.Fields("/api/stats", statistics{}), released.Fields("error", api.Refusal{})))
}
