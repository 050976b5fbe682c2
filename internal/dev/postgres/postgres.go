// Package postgres runs a throw-away PostgreSQL from Debian's package on loopback,
// for the tests and the benchmark. Its settings are PostgreSQL's own, so fsync is on.
package postgres

import (
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
)

// ErrMissing means that PostgreSQL is not installed.
var ErrMissing = errors.New("it needs Debian's postgresql")

// A Server has one empty database, which anyone on this computer may use.
type Server struct {
	URL string

	bin, dir string
	prefix   []string // what makes a command run as the server's user
	running  bool
	port     int
}

// New starts a server in a new folder under parent, or under the system's temporary
// folder if that is empty. PostgreSQL does not run as root, so for root the folder
// must be one that the user postgres can reach.
func New(parent string) (*Server, error) {
	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	if len(found) == 0 {
		return nil, ErrMissing
	}
	port, err := freePort()
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp(parent, "sidsd-postgres-")
	if err != nil {
		return nil, err
	}
	s := &Server{URL: urlAt(port), bin: filepath.Dir(found[len(found)-1]), dir: dir, port: port}
	if err := s.create(); err != nil {
		return nil, errors.Join(err, s.Remove())
	}
	return s, nil
}

func (s *Server) create() error {
	if os.Geteuid() == 0 {
		if err := s.run("chown", "postgres", "."); err != nil {
			return err
		}
		s.prefix = []string{"setpriv", "--reuid=postgres", "--regid=postgres", "--init-groups"}
	}
	initdb := filepath.Join(s.bin, "initdb")
	err := s.run(initdb, "-D", "data", "-U", "sidsd", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
	if err != nil {
		return err
	}
	return s.Start()
}

// Start undoes Stop, and returns once the server takes connections.
func (s *Server) Start() error {
	options := fmt.Sprintf("-p %d -c listen_addresses=127.0.0.1 -c unix_socket_directories=''", s.port)
	err := s.run(filepath.Join(s.bin, "pg_ctl"), "start", "-w", "-D", "data", "-l", "log", "-o", options)
	s.running = err == nil
	return err
}

// Stop ends the server as a crash would.
func (s *Server) Stop() error {
	if !s.running {
		return nil
	}
	s.running = false
	return s.run(filepath.Join(s.bin, "pg_ctl"), "stop", "-w", "-D", "data", "-m", "immediate")
}

// Remove stops the server, and deletes its folder.
func (s *Server) Remove() error { return errors.Join(s.Stop(), os.RemoveAll(s.dir)) }

// command runs as the server's user, in its folder.
func (s *Server) command(words ...string) *exec.Cmd {
	words = append(append([]string{}, s.prefix...), words...)
	command := exec.Command(words[0], words[1:]...)
	command.Dir = s.dir
	return command
}

func (s *Server) run(words ...string) error {
	if output, err := s.command(words...).CombinedOutput(); err != nil {
		log, _ := os.ReadFile(filepath.Join(s.dir, "log"))
		return fmt.Errorf("%v: %w\n%s%s", words, err, output, log)
	}
	return nil
}

func urlAt(port int) string {
	return fmt.Sprintf("postgres://sidsd@127.0.0.1:%d/postgres?sslmode=disable", port)
}

func freePort() (int, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return 0, err
	}
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port, nil
}
