package testenv

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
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

	t        testing.TB
	bin, dir string
	prefix   []string // what makes a command run as the server's user
	running  bool
	port     int
}

// NewPostgres is like Postgres, for a test that needs an outage.
func NewPostgres(t testing.TB) *PostgresServer {
	t.Helper()
	Slow(t)
	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	if len(found) == 0 {
		Lacks(t, "Debian's postgresql, which .ci/run installs")
	}
	// The parent of t.TempDir is closed to other users.
	dir, err := os.MkdirTemp("", "sidsd-postgres-")
	if err != nil {
		t.Fatal(err)
	}
	s := &PostgresServer{t: t, bin: filepath.Dir(found[len(found)-1]), dir: dir}
	t.Cleanup(func() {
		defer os.RemoveAll(dir)
		s.Stop()
	})
	if os.Geteuid() == 0 { // PostgreSQL does not run as root.
		s.run(Program(t, "chown"), "postgres", dir)
		s.prefix = []string{Program(t, "setpriv"), "--reuid=postgres", "--regid=postgres", "--init-groups"}
	}
	s.run(filepath.Join(s.bin, "initdb"), "-D", "data", "-U", "sidsd", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
	s.port = freePort(t)
	s.URL = postgresURL(s.port)
	s.Start()
	return s
}

func postgresURL(port int) string {
	return fmt.Sprintf("postgres://sidsd@127.0.0.1:%d/postgres?sslmode=disable", port)
}

// Start returns once the server takes connections.
func (s *PostgresServer) Start() {
	s.t.Helper()
	options := fmt.Sprintf("-p %d -c listen_addresses=127.0.0.1 -c unix_socket_directories=''", s.port)
	s.run(filepath.Join(s.bin, "pg_ctl"), "start", "-w", "-D", "data", "-l", "log", "-o", options)
	s.running = true
}

// Stop ends the server as a crash would.
func (s *PostgresServer) Stop() {
	s.t.Helper()
	if s.running {
		s.running = false
		s.run(filepath.Join(s.bin, "pg_ctl"), "stop", "-w", "-D", "data", "-m", "immediate")
	}
}

// command runs as the server's user, in its folder.
func (s *PostgresServer) command(words ...string) *exec.Cmd {
	words = append(append([]string{}, s.prefix...), words...)
	command := exec.Command(words[0], words[1:]...)
	command.Dir = s.dir
	return command
}

func (s *PostgresServer) run(words ...string) {
	s.t.Helper()
	if output, err := s.command(words...).CombinedOutput(); err != nil {
		log, _ := os.ReadFile(filepath.Join(s.dir, "log"))
		s.t.Fatalf("%v: %v\n%s%s", words, err, output, log)
	}
}

func freePort(t testing.TB) int {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}
