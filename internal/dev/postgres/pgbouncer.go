package postgres

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"time"
)

// Taking the sessions in turn makes sure that a client's transactions get different ones.
const pgBouncerConfig = `[databases]
postgres = host=127.0.0.1 port=%d user=sidsd
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 3
min_pool_size = 3
server_round_robin = 1
logfile = pgbouncer.log
`

// PgBouncer is the program that StartPgBouncer needs.
const PgBouncer = "/usr/sbin/pgbouncer"

// StartPgBouncer puts a PgBouncer in transaction mode before the server, and returns its URL.
func (s *Server) StartPgBouncer() (url string, stop func(), err error) {
	port, err := freePort()
	if err != nil {
		return "", nil, err
	}
	config := fmt.Appendf(nil, pgBouncerConfig, s.port, port)
	if err := os.WriteFile(filepath.Join(s.dir, "pgbouncer.ini"), config, 0o644); err != nil {
		return "", nil, err
	}
	command := s.command(PgBouncer, "pgbouncer.ini")
	if err := command.Start(); err != nil {
		return "", nil, err
	}
	stop = func() {
		_ = command.Process.Kill()
		_ = command.Wait()
	}
	for start := time.Now(); time.Since(start) < 30*time.Second; time.Sleep(20 * time.Millisecond) {
		if conn, err := net.Dial("tcp", fmt.Sprintf("127.0.0.1:%d", port)); err == nil {
			conn.Close()
			return urlAt(port), stop, nil
		}
	}
	stop()
	log, _ := os.ReadFile(filepath.Join(s.dir, "pgbouncer.log"))
	return "", nil, fmt.Errorf("PgBouncer did not start:\n%s", log)
}
