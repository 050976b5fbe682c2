package store

import (
	"context"
	"database/sql"
	"errors"
	"path/filepath"
	"strings"
	"time"

	sqlite3 "modernc.org/sqlite/lib"

	"github.com/sidsd/sidsd/internal/support/sqlitefile"
	"github.com/sidsd/sidsd/internal/support/statefile"
)

const (
	busyTimeout = 3 * time.Second
	maxReaders  = 4
	// The pragmas are in the URI so that they hold for a replaced connection too.
	writerOptions = "&_txlock=immediate&_pragma=synchronous(FULL)&_pragma=cache_size(-32768)" +
		"&_pragma=temp_store(MEMORY)&_pragma=wal_autocheckpoint(8000)&_pragma=journal_size_limit(67108864)"
)

var sqliteCatalog = catalog{
	census: `SELECT count(*) FILTER (WHERE name = 'sidsd_receiver'), count(*) FROM sqlite_schema`,
	fill: strings.NewReplacer("{id}", "INTEGER PRIMARY KEY AUTOINCREMENT", "{text}", "TEXT", "{bytes}", "BLOB",
		"{clustered}", "WITHOUT ROWID").Replace,
}

// sqliteEngine has one connection for writing and others for reading, which the
// write-ahead log keeps from waiting for each other.
type sqliteEngine struct{ writer, reader *sql.DB }

func openSQLite(ctx context.Context, path string) (*sqliteEngine, error) {
	if err := statefile.MkdirAll(filepath.Dir(path)); err != nil {
		return nil, err
	}
	if err := statefile.Touch(path); err != nil {
		return nil, err
	}
	reader, err := sql.Open("sqlite", sqlitefile.URI(path, "ro", busyTimeout))
	if err != nil {
		return nil, err
	}
	writer, err := sql.Open("sqlite", sqlitefile.URI(path, "rw", busyTimeout)+writerOptions)
	if err != nil {
		return nil, errors.Join(err, reader.Close())
	}
	reader.SetMaxOpenConns(maxReaders)
	reader.SetMaxIdleConns(maxReaders)
	writer.SetMaxOpenConns(1)
	e := &sqliteEngine{writer: writer, reader: reader}

	// SQLite does not wait for its lock when two connections turn to WAL at once.
	err = sqlitefile.RetryWhileBusy(timeLimit, func() error { return e.prepare(ctx, path) })
	if sqlitefile.Code(err) == sqlite3.SQLITE_NOTADB {
		err = errForeign
	}
	if err != nil {
		return nil, errors.Join(err, e.close())
	}
	return e, nil
}

func (e *sqliteEngine) prepare(ctx context.Context, path string) error {
	inspector := e.writer // A database that we refuse must stay as it is.
	if sqlitefile.HasLog(path) {
		inspector = e.reader
	}
	if _, err := sqliteCatalog.version(ctx, inspector); err != nil {
		return err
	}
	// Most of a commit's pages change by one index entry, so small ones are cheaper.
	if _, err := e.writer.ExecContext(ctx, `PRAGMA page_size = 2048; PRAGMA journal_mode = WAL`); err != nil {
		return err
	}
	return sqliteCatalog.migrate(ctx, e, e.writer)
}

// transact ignores the context: the driver would watch it with a goroutine for
// each row, and busyTimeout bounds the only wait that can be cut short.
func (e *sqliteEngine) transact(_ context.Context, work func(execEach) error) error {
	ctx := context.Background()
	conn, err := e.writer.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	run := func(statement string) error {
		_, err := conn.ExecContext(ctx, statement)
		return err
	}
	return sqlitefile.Transact(run, func() error {
		return work(func(statement string, rows [][]any) ([]bool, error) {
			return execSQLite(ctx, conn, statement, rows)
		})
	})
}

func execSQLite(ctx context.Context, conn *sql.Conn, statement string, rows [][]any) ([]bool, error) {
	prepared, err := conn.PrepareContext(ctx, statement)
	if err != nil {
		return nil, err
	}
	defer prepared.Close()
	changed := make([]bool, len(rows))
	for i, args := range rows {
		result, err := prepared.ExecContext(ctx, args...)
		if err != nil {
			return nil, err
		}
		count, err := result.RowsAffected()
		if err != nil {
			return nil, err
		}
		changed[i] = count > 0
	}
	return changed, nil
}

func (*sqliteEngine) blamesRow(err error) bool {
	code := sqlitefile.Code(err)
	return code == sqlite3.SQLITE_CONSTRAINT || code == sqlite3.SQLITE_TOOBIG
}

func (*sqliteEngine) bind(statement string) string { return statement }
func (*sqliteEngine) text(s string) any            { return s }
func (*sqliteEngine) holds(column string) string   { return "instr(" + column + ", ?) > 0" }
func (*sqliteEngine) using(index string) string    { return " INDEXED BY " + index }
func (e *sqliteEngine) readers() *sql.DB           { return e.reader }

// close ends with the writer, which as the last connection folds the log in.
func (e *sqliteEngine) close() error { return errors.Join(e.reader.Close(), e.writer.Close()) }
