package salvage

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

func same(t *testing.T, when string, got, want tally) {
	t.Helper()
	if len(want) == 0 || !maps.Equal(got, want) {
		t.Errorf("%s: the %d rows found are not the %d stored, once each", when, len(got), len(want))
	}
}

func TestIntactDatabaseGivesEveryRowOnce(t *testing.T) {
	for _, pageSize := range []int{512, testPageSize, 4096, 65536} {
		f := newFixture(t, pageSize)
		f.fill(0, 300, 70_000)
		for _, step := range []string{
			`SELECT 'only in the log'`,
			`PRAGMA wal_checkpoint(TRUNCATE)`,
			`DELETE FROM plain WHERE n < 160; DELETE FROM keyed WHERE n % 7 < 4`,
			`UPDATE plain SET data = zeroblob(n * 5) WHERE n % 4 = 0; UPDATE keyed SET x = 1 WHERE n % 2`,
			`PRAGMA incremental_vacuum`,
			`PRAGMA wal_checkpoint(RESTART); DELETE FROM plain WHERE n = 250`,
			`DELETE FROM keyed WHERE n > 200; PRAGMA wal_checkpoint(TRUNCATE)`,
		} {
			f.exec(step)
			got := tally{}
			check(t, Scan(f.path, testPageSize, got.add))
			same(t, step, got, f.want())
		}
	}
}

func TestOnlyWholeCommitsOfTheLogCount(t *testing.T) {
	f := newFixture(t, testPageSize)
	f.fill(0, 40, 3000)
	want := f.want()
	_, first := f.files()
	f.fill(40, 80, 3000)
	main, log := f.files()
	same(t, "cut log", scanned(t, section(main), log[:len(log)-1]), want)
	for _, at := range []int{len(first) + 8, len(first) + 500, len(log) - 1} {
		damaged := bytes.Clone(log)
		damaged[at] ^= 1
		same(t, "damaged frame", scanned(t, section(main), damaged), want)
	}
	same(t, "empty file", scanned(t, section(nil), log), f.want())
}

func TestWrongHeaderIsOverruled(t *testing.T) {
	f := newFixture(t, testPageSize)
	f.fill(0, 100, 3000)
	f.checkpoint()
	main, _ := f.files()
	for _, change := range [][2]byte{{0, 0}, {16, 2}, {16, 16}, {16, 3}, {20, 8}, {31, 1}} {
		damaged := bytes.Clone(main)
		damaged[change[0]] = change[1]
		same(t, "wrong header", scanned(t, section(damaged), nil), f.want())
	}
}

func TestDamageCostsOnlyTheRowsItTouches(t *testing.T) {
	f := newFixture(t, testPageSize)
	f.fill(0, 300, 70_000)
	f.checkpoint()
	main, _ := f.files()

	needs, found := map[string][]int{}, tally{}
	watch := &spy{ReaderAt: section(main)}
	p := newPager(io.NewSectionReader(watch, 0, int64(len(main))), writeAheadLog{}, testPageSize)
	for number := range p.numbers {
		watch.read = nil
		for row := range p.rows(number, make([]byte, testPageSize)) {
			check(t, found.add(row))
			needs[key(row)], watch.read = append(watch.read, int(number)), nil
		}
	}
	delete(needs, "")
	same(t, "before damage", found, f.want())

	source := rand.NewChaCha8([32]byte{})
	random := rand.New(source)
	for round := range 120 {
		damaged, bad := bytes.Clone(main), 0
		from := random.IntN(len(main))
		if round%5 == 0 {
			from = 0
		}
		to := min(len(main), from+1+random.IntN(1<<random.IntN(18)))
		switch round % 4 {
		case 0:
			damaged, to = damaged[:from], len(main)
		case 1:
			clear(damaged[from:to])
		case 2:
			_, _ = source.Read(damaged[from:to])
		case 3:
			bad, to = from/testPageSize+1, from+1
		}
		got := scanned(t, io.NewSectionReader(&spy{ReaderAt: section(damaged), bad: bad}, 0, int64(len(damaged))), nil)
		touched := func(page int) bool { return (page-1)*testPageSize < to && page*testPageSize > from }
		for row, pages := range needs {
			if got[row] != 1 && !slices.ContainsFunc(pages, touched) {
				t.Fatalf("round %d, bytes %d to %d: the row on pages %v came %d times", round, from, to, pages, got[row])
			}
		}
	}
}

func TestOverflowCycleIsRefused(t *testing.T) {
	loop := make([]byte, 2*testPageSize)
	loop[testPageSize+3] = 2
	watch := &spy{ReaderAt: section(loop)}
	p := newPager(io.NewSectionReader(watch, 0, int64(len(loop))), writeAheadLog{}, testPageSize)
	if _, ok := p.payload([]byte{0, 0, 0, 2}, maxPayload, 0); ok || len(watch.read) > 3 {
		t.Errorf("accepted: %t, after %d reads", ok, len(watch.read))
	}
}

func TestErrors(t *testing.T) {
	f := newFixture(t, testPageSize)
	calls := 0
	stop := func(Row) error { calls++; return io.ErrClosedPipe }
	if err := Scan(f.path, testPageSize, stop); !errors.Is(err, io.ErrClosedPipe) || calls != 1 {
		t.Errorf("stopping gave %v after %d calls", err, calls)
	}
	if err := Scan(f.path+".gone", testPageSize, stop); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gave %v", err)
	}
	if Scan(f.path, 1000, tally{}.add) == nil {
		t.Error("a page size of 1000 was accepted")
	}
}

func FuzzScan(f *testing.F) {
	seed := newFixture(f, testPageSize)
	seed.fill(0, 6, 2500)
	main, log := seed.files()
	f.Add(main, log)
	seed.checkpoint()
	main, log = seed.files()
	f.Add(main, log)
	f.Fuzz(func(t *testing.T, main, log []byte) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		check(t, newPager(section(main), readLog(section(log)), testPageSize).scan(func(Row) error { return nil }))
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; used > 1<<20+1000*uint64(len(main)+len(log)) {
			t.Errorf("%d bytes of input allocated %d", len(main)+len(log), used)
		}
	})
}
