package replay

import (
	"strings"
	"testing"
)

// With no filter, "queue drop" would also take the frames that wait for a server.
func TestAdviceDropsOnlyTheFilesHeldFrames(t *testing.T) {
	s := &Summary{Held: 1}
	if advice := strings.Join(s.Advice(false), "\n"); !strings.Contains(advice, `"sidsd queue drop --state held --source NAME"`) {
		t.Errorf("after a replay: %s", advice)
	}
	if advice := strings.Join(s.Advice(true), "\n"); strings.Contains(advice, "drop") || !strings.Contains(advice, "--zone") {
		t.Errorf("after a dry run, which stores nothing: %s", advice)
	}
}
