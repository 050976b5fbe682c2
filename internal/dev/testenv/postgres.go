package testenv

import (
	"errors"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/postgres"
)

// Postgres starts a throw-away PostgreSQL on loopback and returns its URL.
func Postgres(t testing.TB) string {
	t.Helper()
	return NewPostgres(t).URL
}

// A PostgresServer is a PostgreSQL that a test may stop and start again. It is
// removed when the test ends.
type PostgresServer struct {
	URL string

	t      testing.TB
	server *postgres.Server
}

// NewPostgres is like Postgres, for a test that needs an outage.
func NewPostgres(t testing.TB) *PostgresServer {
	t.Helper()
	Slow(t)
	server, err := postgres.New("") // The parent of t.TempDir is closed to other users.
	if errors.Is(err, postgres.ErrMissing) {
		Lacks(t, "Debian's postgresql, which .ci/run installs")
	}
	must(t, err)
	t.Cleanup(func() { must(t, server.Remove()) })
	return &PostgresServer{URL: server.URL, t: t, server: server}
}

// Start returns once the server takes connections.
func (s *PostgresServer) Start() { must(s.t, s.server.Start()) }

// Stop ends the server as a crash would.
func (s *PostgresServer) Stop() { must(s.t, s.server.Stop()) }

// PgBouncer starts a PgBouncer in transaction mode before the server, and returns
// its URL. It is stopped when the test ends.
func (s *PostgresServer) PgBouncer() string {
	s.t.Helper()
	Program(s.t, postgres.PgBouncer)
	url, stop, err := s.server.StartPgBouncer()
	must(s.t, err)
	s.t.Cleanup(stop)
	return url
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
