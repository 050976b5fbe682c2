package decode

import (
	"testing"

	"github.com/sidsd/sidsd/internal/dev/released"
)

func TestReleasedJSONFieldsRemain(t *testing.T) {
	released.Check(t, "json-decode", append(released.Fields("report", jsonReport{}), released.Fields("file", File{})...))
}
