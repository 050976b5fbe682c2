package queue

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"github.com/sidsd/sidsd/internal/support/sqlitefile"
	"github.com/sidsd/sidsd/internal/support/statefile"
)

const (
	// busyTimeout is short enough for a shutdown to outlast it.
	busyTimeout = 400 * time.Millisecond
	// Every commit rewrites a few whole pages, so small ones spare an SD card.
	pageSize = 1024
)

// errDamaged marks damage that SQLite does not report as an error.
var errDamaged = errors.New("the database is damaged")

// A conn is one SQLite connection with its prepared statements, for one
// goroutine at a time.
type conn struct {
	db         *sql.DB
	conn       *sql.Conn
	statements map[string]*sql.Stmt
	args       []any  // kept for the next batch
	columns    string // frameColumns, as this database can give them

	// During an update:
	indexed   int64          // lastIndexed
	withdrawn map[int64]bool // the frames to index again at its end
}

func connect(path, mode string) (*conn, error) {
	db, err := sql.Open("sqlite", sqlitefile.URI(path, mode, busyTimeout))
	if err != nil {
		return nil, err
	}
	single, err := db.Conn(context.Background())
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return &conn{db: db, conn: single, statements: map[string]*sql.Stmt{}, columns: frameColumns}, nil
}

// openDatabase connects for writing, and creates or migrates the schema.
func openDatabase(path string) (*conn, error) {
	if err := statefile.Touch(path); err != nil {
		return nil, err
	}
	if err := refuseNewerLog(path); err != nil {
		return nil, err
	}
	c, err := connect(path, "rw")
	if err != nil {
		return nil, err
	}
	if _, err = c.version(); err == nil {
		err = c.shapeIfNew()
	}
	if err == nil {
		// secure_delete keeps a repair from bringing deleted rows back.
		err = c.script(`PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
			PRAGMA wal_autocheckpoint = 4000; PRAGMA journal_size_limit = 8388608;
			PRAGMA cache_size = -1024; PRAGMA secure_delete = ON`)
	}
	if err == nil {
		err = c.migrate()
	}
	if err != nil {
		c.close()
		return nil, err
	}
	return c, nil
}

func (c *conn) shapeIfNew() error {
	var pages int
	if err := c.row(`PRAGMA page_count`, nil, &pages); err != nil || pages > 0 {
		return err
	}
	return c.script(fmt.Sprintf(`PRAGMA page_size = %d; PRAGMA auto_vacuum = INCREMENTAL`, pageSize))
}

// refuseNewerLog checks the schema of a database that has a write-ahead log. A
// writer would touch it, so the connection is read-only.
func refuseNewerLog(path string) error {
	if !sqlitefile.HasLog(path) {
		return nil
	}
	c, err := connect(path, "ro")
	if err != nil {
		return err
	}
	defer c.close()
	_, err = c.version()
	return err
}

func (c *conn) close() {
	for _, statement := range c.statements {
		_ = statement.Close()
	}
	_ = c.conn.Close()
	_ = c.db.Close()
}

func (c *conn) script(text string) error {
	_, err := c.conn.ExecContext(context.Background(), text)
	return err
}

func (c *conn) prepare(query string) (*sql.Stmt, error) {
	if statement, ok := c.statements[query]; ok {
		return statement, nil
	}
	statement, err := c.conn.PrepareContext(context.Background(), query)
	if err == nil {
		c.statements[query] = statement
	}
	return statement, err
}

func (c *conn) result(query string, args []any) (sql.Result, error) {
	statement, err := c.prepare(query)
	if err != nil {
		return nil, err
	}
	return statement.Exec(args...)
}

// exec returns the id of the last row inserted.
func (c *conn) exec(query string, args ...any) (id int64, err error) {
	result, err := c.result(query, args)
	if err != nil {
		return 0, err
	}
	return result.LastInsertId()
}

// change returns the number of rows changed.
func (c *conn) change(query string, args ...any) (rows int, err error) {
	result, err := c.result(query, args)
	if err != nil {
		return 0, err
	}
	n, err := result.RowsAffected()
	return int(n), err
}

func (c *conn) run(query string, args ...any) error {
	_, err := c.exec(query, args...)
	return err
}

func (c *conn) row(query string, args []any, into ...any) error {
	statement, err := c.prepare(query)
	if err != nil {
		return err
	}
	return statement.QueryRow(args...).Scan(into...)
}

// errEnough ends rows early, and without an error.
var errEnough = errors.New("enough rows")

func (c *conn) rows(query string, args []any, each func(*sql.Rows) error) error {
	statement, err := c.prepare(query)
	if err != nil {
		return err
	}
	rows, err := statement.Query(args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := each(rows); errors.Is(err, errEnough) {
			return nil
		} else if err != nil {
			return err
		}
	}
	return rows.Err()
}

func (c *conn) transact(work func() error) error {
	return sqlitefile.Transact(func(statement string) error { return c.run(statement) }, work)
}
