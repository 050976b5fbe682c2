package web

import (
	"slices"
	"testing"

	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/dev/released"
	"github.com/sidsd/sidsd/internal/support/api"
)

func TestReleasedJSONFieldsOfAStationRemain(t *testing.T) {
	released.Check(t, "json-station", slices.Concat(
		released.Fields("/api/passes", passList{}),
		released.Fields("/api/follow/pause", actionAnswer[control.PauseResult]{}),
		released.Fields("/api/queue/retry", control.RetryRequest{}),
		released.Fields("/api/queue/assign", control.AssignRequest{})))
}

func TestReleasedJSONFieldsRemain(t *testing.T) {
	released.Check(t, "json-receiver", slices.Concat(
		released.Fields("/api/frames", frameList{}), released.Fields("/api/stats", statistics{}),
		released.Fields("error", api.Refusal{})))
}
