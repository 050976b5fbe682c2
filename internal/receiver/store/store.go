// Package store keeps the frames that a SiDS receiver is sent: in a SQLite file,
// or in a PostgreSQL database that any number of instances share.
//
// Times are kept to the millisecond and come back in UTC. Text comes back byte
// for byte, whether or not it is UTF-8.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"
)

// timeLimit bounds every wait for the database, in Add, Ping and the queries.
const timeLimit = 10 * time.Second

// ErrClosed is what Add and Ping return after Close.
var ErrClosed = errors.New("the store is closed")

// An engine is what differs between SQLite and PostgreSQL. Statements are
// written once, with "?" for their arguments.
type engine interface {
	// transact commits durably if work succeeds. Calls do not overlap.
	transact(ctx context.Context, work func(execEach) error) error
	// blamesRow reports whether an error is one row's fault, not the database's.
	blamesRow(err error) bool
	// bind puts a statement's placeholders into the engine's form.
	bind(statement string) string
	// text makes an argument for a column of senders' text.
	text(s string) any
	// holds is the condition that such a column has the text of an argument in it.
	holds(column string) string
	// using makes a query of frames use an index, if the planner needs telling.
	using(index string) string
	readers() *sql.DB
	close() error
}

// execEach runs a statement once for each list of arguments, in order, and
// reports which runs changed a row.
type execEach func(statement string, rows [][]any) (changed []bool, err error)

// A Store is safe for concurrent use.
type Store struct {
	engine  engine
	aliases Aliases
	twins   int // how many other ids a new frame is looked for under
	queue   chan *request
	stop    context.CancelFunc
	stopped chan struct{}
	failing atomic.Bool // the last commit failed
	places  places
}

// Open opens a file path, or a postgres:// or postgresql:// URL, and creates or
// migrates the schema. Its errors never show a password.
func Open(ctx context.Context, database string, options ...Option) (*Store, error) {
	var e engine
	var err error
	switch {
	case strings.HasPrefix(database, "postgres://"), strings.HasPrefix(database, "postgresql://"):
		if e, err = openPostgres(ctx, database); err != nil {
			return nil, fmt.Errorf("opening the PostgreSQL database: %w", err)
		}
	case database == "", strings.Contains(database, "://"), strings.Contains(database, "password="),
		strings.HasPrefix(database, "postgres:"), strings.HasPrefix(database, "postgresql:"):
		return nil, errors.New("the database must be a file's path, or a URL like postgres://USER:PASSWORD@HOST/NAME")
	default:
		if e, err = openSQLite(ctx, database); err != nil {
			return nil, fmt.Errorf("opening the database %s: %w", database, err)
		}
	}
	life, stop := context.WithCancel(context.WithoutCancel(ctx))
	s := &Store{engine: e, queue: make(chan *request, maxGroup), stop: stop, stopped: make(chan struct{})}
	for _, apply := range options {
		apply(s)
	}
	go s.write(life)
	return s, nil
}

// Close finishes the commit in progress. Frames that still wait get ErrClosed.
func (s *Store) Close() error {
	s.stop()
	<-s.stopped
	return s.engine.close()
}

// Ping fails when the store cannot be reached, or when its last commit failed
// and it still cannot write.
func (s *Store) Ping(ctx context.Context) error {
	select {
	case <-s.stopped:
		return ErrClosed
	default:
	}
	if s.failing.Load() {
		_, err := s.submit(ctx, &request{probe: true})
		return err
	}
	return s.query(ctx, `SELECT id FROM frames LIMIT 1`, nil, func(*sql.Rows) error { return nil })
}

// errEnough ends a query early, and without an error.
var errEnough = errors.New("enough rows")

func (s *Store) query(ctx context.Context, statement string, args []any, each func(*sql.Rows) error) error {
	ctx, cancel := context.WithTimeout(ctx, timeLimit)
	defer cancel()
	err := eachRow(ctx, s.engine.readers(), s.engine.bind(statement), args, each)
	if err != nil && !errors.Is(err, errEnough) {
		return fmt.Errorf("reading the database: %w", err)
	}
	return nil
}

// A querier is a database or a transaction.
type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

func eachRow(ctx context.Context, db querier, statement string, args []any, each func(*sql.Rows) error) error {
	rows, err := db.QueryContext(ctx, statement, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := each(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

func fromMillis(millis int64) time.Time { return time.UnixMilli(millis).UTC() }
