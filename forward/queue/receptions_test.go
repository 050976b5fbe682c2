package queue

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward"
)

func TestWhatWasHeardIsKnownAfterMigrationAndPruning(t *testing.T) {
	dir := t.TempDir()
	database, err := os.ReadFile(samplePath(t, 1))
	must(t, err)
	must(t, os.WriteFile(filepath.Join(dir, fileName), database, 0o600))
	q, other := open(t, dir, Options{}), record(9)
	other.NORAD, other.Satellite = 7, "OTHER"
	must(t, q.Store([]Record{other}))

	var frames, pointed int
	must(t, q.Receptions(func(_ int, _ string, _ time.Time, pointing *forward.Pointing) {
		if frames++; pointing != nil {
			pointed++
		}
	}))
	if frames != 5 || pointed != 1 {
		t.Errorf("%d receptions, %d with a direction", frames, pointed)
	}
	_, err = q.Prune(time.Now().Add(time.Hour), 0)
	must(t, err)
	if ids, err := q.SatellitesHeard(); err != nil || !slices.Equal(ids, []int{7, record(1).NORAD}) {
		t.Error(ids, err)
	}
}
