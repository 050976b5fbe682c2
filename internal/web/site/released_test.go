package site

import (
	"slices"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/released"
	"github.com/sidsd/sidsd/internal/replay/export"
	"github.com/sidsd/sidsd/internal/support/api"
)

func TestReleasedJSONFieldsRemain(t *testing.T) {
	// The answer is streamed, so no type of the program has all of it. TestFields checks the text.
	type frameList struct {
		Frames []export.Reception `json:"frames"`
		listEnd
	}
	released.Check(t, "json-receiver", slices.Concat(
		released.Fields("/api/frames", frameList{}), released.Fields("/api/stats", statistics{}), released.Fields("error", api.Refusal{})))
}
