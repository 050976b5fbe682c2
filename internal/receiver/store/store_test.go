package store

import (
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/support/sqlitefile"
)

var epoch = time.Date(2024, 5, 1, 0, 0, 0, 0, time.UTC)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func same(t *testing.T, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got  %+v\nwant %+v", got, want)
	}
}

func open(t *testing.T, database string, options ...Option) *Store {
	t.Helper()
	s, err := Open(t.Context(), database, options...)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

func add(t *testing.T, s *Store, f Frame) bool {
	t.Helper()
	isNew, err := s.Add(t.Context(), f)
	must(t, err)
	return isNew
}

func isPostgres(database string) bool { return strings.HasPrefix(database, "postgres://") }

// direct connects behind the store's back.
func direct(t *testing.T, database string) *sql.DB {
	driver := "sqlite"
	if isPostgres(database) {
		driver, database = "pgx", database+"&default_query_exec_mode=cache_describe" // for PgBouncer
	}
	db, err := sql.Open(driver, database)
	must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func execute(t *testing.T, db *sql.DB, script string) {
	t.Helper()
	_, err := db.Exec(script)
	must(t, err)
}

func numbered(i int) Frame {
	return Frame{NORAD: 100 + i%3, Station: fmt.Sprint("S", i%7), Time: epoch.Add(time.Duration(i) * time.Minute), Data: fmt.Append(nil, i)}
}

// samples are what the databases in testdata hold.
func samples() []Frame {
	return []Frame{{
		ID: 1, Received: epoch.Add(2 * time.Second), Address: "192.0.2.1", NORAD: 39446, Station: "N0CALL",
		Time: epoch.Add(123 * time.Millisecond), Data: []byte{0, 0xC0, 0xFF}, Latitude: 49.73145, Longitude: -8.95564,
		Port: new(0), Azimuth: new(10.5), Elevation: new(-0.25), Frequency: new(int64(10_489_750_000)),
		Version: "1.2", Extra: map[string]string{"a&b": "c=d ü", "": ""},
	}, {
		ID: 2, Received: epoch.Add(time.Hour), NORAD: 52766, Station: "a\x00\xff'?", Time: epoch.Add(time.Hour),
		Data: []byte{1}, Version: "\x00\xfe", Extra: map[string]string{"\xff": "\x00"},
	}}
}

func holdsSamples(t *testing.T, s *Store) {
	t.Helper()
	got, _, err := s.List(t.Context(), Filter{}, OldestFirst, "", 10)
	must(t, err)
	want := samples()
	want[0].Address = ""
	same(t, got, want)
	stats, err := s.Stats(t.Context(), 0)
	must(t, err)
	a, b := want[0], want[1]
	same(t, stats, Stats{2, 2, []StationCount{{a.Station, 1, a.Time}, {b.Station, 1, b.Time}},
		[]SatelliteCount{{a.NORAD, 1, a.Time}, {b.NORAD, 1, b.Time}}})
	buckets, err := s.Timeline(t.Context(), 0, epoch, epoch.Add(2*time.Hour), time.Hour)
	must(t, err)
	same(t, buckets, []Bucket{{epoch, 1}, {b.Time, 1}})
	same(t, []bool{add(t, s, a), add(t, s, b), add(t, s, numbered(0))}, []bool{false, false, true})
}

// The suite's tests get an empty database.
var suite = map[string]func(t *testing.T, database string){
	"fields": testFields, "repeats": testRepeats, "bad frame": testBadFrame, "instances": testInstances, "close": testClose,
	"paging": testPaging, "page bytes": testPageBytes, "payloads": testPayloads, "timeline": testTimeline, "ranking": testRanking,
	"newer": testNewer, "foreign": testForeign, "reads during a write": testReadsDuringWrite,
	"schema 1": testSample("1"), "schema 2": testSample("2"), "recount": testRecount,
	"aliases": testAliases, "aliases and repeats": testAliasesAndRepeats, "coverage": testCoverage, "search": testSearch,
	"case": testCase, "future is no latest": testFutureIsNoLatest, "future is listed last": testFutureIsListedLast,
}

func TestSQLite(t *testing.T) {
	for name, test := range suite {
		t.Run(name, func(t *testing.T) { test(t, filepath.Join(t.TempDir(), "frames.db")) })
	}
}

func TestPostgres(t *testing.T) {
	server := testenv.NewPostgres(t)
	tests := maps.Clone(suite)
	tests["outage"] = func(t *testing.T, database string) { survives(t, open(t, database), server.Stop, server.Start) }
	runOnPostgres(t, server, server.URL, tests)
}

func TestPgBouncer(t *testing.T) {
	server := testenv.NewPostgres(t)
	runOnPostgres(t, server, server.PgBouncer(), suite)
}

func runOnPostgres(t *testing.T, server *testenv.PostgresServer, url string, tests map[string]func(*testing.T, string)) {
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			execute(t, direct(t, server.URL), `DROP SCHEMA public CASCADE; CREATE SCHEMA public`)
			test(t, url)
		})
	}
}

func TestSQLiteFull(t *testing.T) {
	s := open(t, filepath.Join(t.TempDir(), "frames.db"))
	writer := s.engine.(*sqliteEngine).writer
	survives(t, s, func() { execute(t, writer, `PRAGMA max_page_count = 1`) },
		func() { execute(t, writer, `PRAGMA max_page_count = 100000`) })
}

func survives(t *testing.T, s *Store, fail, mend func()) {
	before, during := numbered(9001), numbered(9002)
	during.Data = make([]byte, 50_000)
	add(t, s, before)
	must(t, s.Ping(t.Context()))
	fail()
	if _, err := s.Add(t.Context(), during); err == nil {
		t.Error("Add succeeded in the outage")
	}
	if s.Ping(t.Context()) == nil {
		t.Error("Ping succeeded in the outage")
	}
	mend()
	must(t, s.Ping(t.Context()))
	same(t, []bool{add(t, s, before), add(t, s, during)}, []bool{false, true})
}

func testFields(t *testing.T, database string) {
	s := open(t, database)
	for _, f := range samples() {
		add(t, s, f)
	}
	holdsSamples(t, s)
	var address string
	must(t, direct(t, database).QueryRow(`SELECT address FROM frames WHERE id = 1`).Scan(&address))
	same(t, address, samples()[0].Address)
	found, _, err := s.List(t.Context(), Filter{Station: samples()[1].Station}, NewestFirst, "", 10)
	must(t, err)
	same(t, found, samples()[1:])
}

func testRepeats(t *testing.T, database string) {
	s := open(t, database)
	add(t, s, numbered(0))
	for i, c := range []struct {
		change func(*Frame)
		isNew  bool
	}{
		{func(f *Frame) { f.Latitude, f.Version = 1, "2" }, false},
		{func(f *Frame) { f.Time = f.Time.Add(999 * time.Microsecond) }, false},
		{func(f *Frame) { f.Time = f.Time.Add(time.Millisecond) }, true},
		{func(f *Frame) { f.NORAD++ }, true},
		{func(f *Frame) { f.Station = "other" }, true},
		{func(f *Frame) { f.Data = nil }, true},
		{func(f *Frame) { f.Station, f.Data = "S", []byte("00") }, true},
	} {
		f := numbered(0)
		c.change(&f)
		if got := add(t, s, f); got != c.isNew {
			t.Errorf("case %d: new = %v", i, got)
		}
	}
}

func testBadFrame(t *testing.T, database string) {
	s := open(t, database)
	for _, f := range []Frame{{NORAD: -1}, {Azimuth: new(math.NaN())}, {Station: strings.Repeat("x", 3000)}} {
		if _, err := s.Add(t.Context(), f); !errors.Is(err, ErrInvalid) {
			t.Errorf("got %v", err)
		}
	}
	const bad = 5
	var group []*request
	for i := range 9 {
		r, err := newRow(s.engine, numbered(i))
		must(t, err)
		group = append(group, &request{row: r, result: make(chan result, 1)})
	}
	group[bad].args[0] = nil
	s.commitGroup(t.Context(), group)
	for i, r := range group {
		if got := <-r.result; got.isNew != (i != bad) || (got.err != nil) != (i == bad) {
			t.Errorf("frame %d: %+v", i, got)
		}
	}
	stats, err := s.Stats(t.Context(), 0)
	must(t, err)
	same(t, stats.Frames, int64(8))
}

func testInstances(t *testing.T, database string) {
	const frames, senders = 840, 12
	var group sync.WaitGroup
	stores, errs := make([]*Store, 3), make([]error, 3)
	for i := range stores {
		group.Go(func() { stores[i], errs[i] = Open(t.Context(), database) })
	}
	group.Wait()
	must(t, errors.Join(errs...))
	var fresh atomic.Int64
	for _, s := range stores {
		defer s.Close()
		for sender := range senders {
			group.Go(func() {
				for i := sender; i < frames; i += senders {
					// SQLite's lock has no queue, so on a slow machine one instance may wait in vain.
					// A station would get 503 then, and try again.
					var isNew bool
					err := sqlitefile.RetryWhileBusy(time.Minute, func() (err error) {
						isNew, err = s.Add(t.Context(), numbered(i))
						return err
					})
					if err != nil {
						t.Error(err)
					} else if isNew {
						fresh.Add(1)
					}
				}
			})
		}
	}
	group.Wait()
	same(t, fresh.Load(), int64(frames))
	listed, _, err := stores[0].List(t.Context(), Filter{}, OldestFirst, "", 2*frames)
	must(t, err)
	same(t, len(listed), frames)
	for norad, want := range map[int]int64{0: frames, 100: frames / 3, 101: frames / 3, 102: frames / 3} {
		stats, err := stores[1].Stats(t.Context(), norad)
		must(t, err)
		same(t, []int64{stats.Frames, stats.StationCount}, []int64{want, 7})
		for _, station := range stats.Stations {
			same(t, station.Frames, want/7)
		}
		same(t, stats.Satellites[0].Frames, int64(frames/3))
		buckets, err := stores[2].Timeline(t.Context(), norad, epoch, epoch.AddDate(0, 0, 1), 7*time.Hour)
		must(t, err)
		same(t, buckets, []Bucket{{epoch, want / 2}, {epoch.Add(7 * time.Hour), want / 2}})
	}
}

func testClose(t *testing.T, database string) {
	s := open(t, database)
	must(t, s.Close())
	_, err := s.Add(t.Context(), numbered(0))
	same(t, []error{err, s.Ping(t.Context())}, []error{ErrClosed, ErrClosed})
}

func testReadsDuringWrite(t *testing.T, database string) {
	s := open(t, database)
	add(t, s, numbered(0))
	must(t, s.engine.transact(t.Context(), func(exec execEach) error {
		_, err := exec(`UPDATE stations SET frames = 99`, [][]any{nil})
		must(t, err)
		stats, err := s.Stats(t.Context(), 0)
		same(t, stats.Frames, int64(1))
		return err
	}))
}
