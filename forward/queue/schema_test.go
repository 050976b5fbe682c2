package queue

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/internal/dev/testenv"
)

// sample is what each database in testdata holds: every field, and every state.
func sample(version int) []Record {
	all := []Record{
		record(1, "a", "b"), record(2, "a"), record(3, "a"), record(4), held(5, HoldUnidentified), held(6, HoldClock),
	}
	all[0].Port, all[0].Altitude, all[0].Frequency = 12, 310, 10_489_750_000
	all[0].Pointing = &forward.Pointing{Azimuth: 86.01, Elevation: 33.8}
	all[0].Deliveries = []Delivery{{"a", Delivered, 1, "because"}, {"b", Waiting, 0, ""}}
	all[1].Deliveries, all[1].Replayed, all[1].Approximate = []Delivery{{"a", Rejected, 1, "because"}}, true, true
	all[2].Deliveries, all[2].Replayed = []Delivery{{"a", Waiting, 1, "because"}}, true
	all[4].Detail, all[4].Rig = "no satellite matches", 437_391_230
	all[4].Rotator = &forward.Pointing{Azimuth: 357, Elevation: 2.5}
	all[5].Stamp = Stamp{Boot: "3f2a91c4", Uptime: time.Hour, Wall: epoch}
	if version >= 2 {
		all[0].Evidence, all[0].Detail, all[4].Held = "clock=modem", "a warning", HoldImplausible
	}
	if version >= 3 {
		all[0].Pass, all[4].Held = samplePass.ID, HoldDirectory
	}
	for i := range all {
		all[i].ID = int64(i + 1)
	}
	return all
}

var samplePass = Pass{
	ID: 1588172400, Origin: "tnc", NORAD: 39446, Satellite: "UWE-3",
	Start: epoch, End: epoch.Add(10 * time.Minute), Detail: `{"elevation":33.8}`, Frames: 1,
}

func samplePath(t *testing.T, version int) string {
	return filepath.Join(testenv.Root(t), "testdata", fmt.Sprintf("queue-schema-%d.db", version))
}

// After adding a migration, run this once with SIDSD_WRITE_SAMPLE=1 to make the
// new schema's file. The older files never change.
func TestADatabaseOfEachSchemaOpensWhole(t *testing.T) {
	if os.Getenv("SIDSD_WRITE_SAMPLE") != "" {
		synctest.Test(t, writeSample)
	}
	for version := 1; version <= len(migrations); version++ {
		synctest.Test(t, func(t *testing.T) {
			dir := t.TempDir()
			database, err := os.ReadFile(samplePath(t, version))
			must(t, err)
			must(t, os.WriteFile(filepath.Join(dir, fileName), database, 0o600))
			checkSnapshot(t, dir, sample(version)[0])
			q := open(t, dir, Options{})
			checkCounts(t, q)
			if got := passes(t, q, Filter{}); version >= 3 && !slices.Equal(got, []Pass{samplePass}) {
				t.Errorf("schema %d: got passes %+v", version, got)
			}
			if got := list(t, q, Filter{}); !reflect.DeepEqual(got, sample(version)) {
				t.Errorf("schema %d: got %+v", version, got)
			}
			must(t, q.Store([]Record{record(1, "a")})) // known, so not sent again
			expect(t, "new for a", deliver(q.Outbox("a")))
			expect(t, "retries for a", drain(q.Outbox("a"), true, forward.Delivered, 0), 3)
			expect(t, "new for b", deliver(q.Outbox("b")), 1)
		})
	}
}

func checkSnapshot(t *testing.T, dir string, want Record) {
	t.Helper()
	snapshot, err := OpenSnapshot(dir)
	must(t, err)
	defer snapshot.Close()
	found, err := snapshot.Find(want.Data, want.Time, 0)
	if err != nil || !reflect.DeepEqual(found, []Record{want}) {
		t.Errorf("a snapshot found %+v, %v", found, err)
	}
	repeat := record(1, "a")
	if err := snapshot.Match(&repeat); err != nil || repeat.State() != Delivered {
		t.Errorf("a snapshot matched %+v, %v", repeat, err)
	}
}

func writeSample(t *testing.T) {
	dir := t.TempDir()
	q := open(t, dir, Options{})
	q.AddPass(samplePass)
	must(t, q.Store(sample(len(migrations))))
	outbox := q.Outbox("a")
	synctest.Wait()
	outbox.Take(false).Settle(forward.Result{Verdict: forward.Delivered, Reason: "because"}, 0)
	outbox.Take(false).Settle(forward.Result{Verdict: forward.Rejected, Reason: "because"}, -1)
	outbox.Take(false).Settle(forward.Result{Verdict: forward.Unavailable, Reason: "because"}, time.Hour)
	must(t, q.Close())
	database, err := os.ReadFile(filepath.Join(dir, fileName))
	must(t, err)
	must(t, os.WriteFile(samplePath(t, len(migrations)), database, 0o644))
}
