package salvage

import (
	"bytes"
	"database/sql"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	_ "modernc.org/sqlite"
)

const testPageSize = 1024

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fixture is a real database, kept open so that its log stays in place.
type fixture struct {
	testing.TB
	db   *sql.DB
	path string
}

func newFixture(t testing.TB, pageSize int) fixture {
	path := filepath.Join(t.TempDir(), "test.db")
	db, err := sql.Open("sqlite", path)
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	db.SetMaxOpenConns(1)
	f := fixture{t, db, path}
	f.exec(fmt.Sprintf(`PRAGMA page_size = %d; PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL;
		PRAGMA secure_delete = ON; PRAGMA synchronous = OFF; PRAGMA wal_autocheckpoint = 0;
		CREATE TABLE plain (n, x, data);
		CREATE TABLE keyed (n, x, data, PRIMARY KEY (n)) WITHOUT ROWID`, pageSize))
	return f
}

func (f fixture) exec(query string, args ...any) {
	f.Helper()
	_, err := f.db.ExecContext(f.Context(), query, args...)
	check(f, err)
}

func (f fixture) checkpoint() { f.exec(`PRAGMA wal_checkpoint(TRUNCATE)`) }

// fill adds rows to both tables, with blobs of up to largest bytes.
func (f fixture) fill(from, to, largest int) {
	source := rand.NewChaCha8([32]byte{byte(from)})
	random := rand.New(source)
	f.exec(`BEGIN`)
	for n := from; n < to; n++ {
		data := make([]byte, 1+random.IntN(min(largest, []int{40, 300, 2500}[n%3])))
		if n%100 == 50 {
			data = make([]byte, largest)
		}
		_, _ = source.Read(data)
		number := int64(random.Uint64()) >> random.IntN(64)
		x := []any{nil, number, random.Float64(), "text é", number}[n%5]
		f.exec(`INSERT INTO plain (rowid, n, x, data) VALUES (?, ?, ?, ?)`, int64(n-20)<<40, n, x, data)
		f.exec(`INSERT INTO keyed VALUES (?, ?, ?)`, n, x, data)
	}
	f.exec(`COMMIT`)
}

func (f fixture) files() (main, log []byte) {
	main, err := os.ReadFile(f.path)
	check(f, err)
	log, err = os.ReadFile(f.path + "-wal")
	check(f, err)
	return main, log
}

// tally counts each distinct row.
type tally map[string]int

func key(row Row) string {
	if len(row.Values) == 3 {
		return fmt.Sprintf("%t %d %#v %s", row.Table, row.ID, row.Values[:2], row.Values[2])
	}
	return ""
}

func (c tally) add(row Row) error {
	if key := key(row); key != "" {
		c[key]++
	}
	return nil
}

// want asks SQLite for the rows.
func (f fixture) want() tally {
	rows, err := f.db.QueryContext(f.Context(), `SELECT 1, rowid, * FROM plain UNION ALL SELECT 0, 0, * FROM keyed`)
	check(f, err)
	defer func() { check(f, rows.Close()) }()
	want := tally{}
	for rows.Next() {
		row := Row{Values: make([]any, 3)}
		check(f, rows.Scan(&row.Table, &row.ID, &row.Values[0], &row.Values[1], &row.Values[2]))
		check(f, want.add(row))
	}
	check(f, rows.Err())
	return want
}

func section(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

func scanned(t testing.TB, main *io.SectionReader, log []byte) tally {
	got := tally{}
	check(t, newPager(main, readLog(section(log)), testPageSize).scan(got.add))
	return got
}

// spy records the pages that are read, and fails to read one of them.
type spy struct {
	io.ReaderAt
	read []int
	bad  int
}

func (s *spy) ReadAt(buffer []byte, offset int64) (int, error) {
	page := int(offset/testPageSize) + 1
	if s.read = append(s.read, page); page == s.bad {
		return 0, io.ErrNoProgress
	}
	return s.ReaderAt.ReadAt(buffer, offset)
}
