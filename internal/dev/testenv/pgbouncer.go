package testenv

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

// PgBouncer starts a PgBouncer in transaction mode before the server, and returns
// its URL. It is stopped when the test ends.
func (s *PostgresServer) PgBouncer() string {
	s.t.Helper()
	program, port := Program(s.t, "/usr/sbin/pgbouncer"), freePort(s.t)
	config := fmt.Appendf(nil, pgBouncerConfig, s.port, port)
	if err := os.WriteFile(filepath.Join(s.dir, "pgbouncer.ini"), config, 0o644); err != nil {
		s.t.Fatal(err)
	}
	command := s.command(program, "pgbouncer.ini")
	if err := command.Start(); err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() {
		_ = command.Process.Kill()
		_ = command.Wait()
	})
	for start := time.Now(); time.Since(start) < 30*time.Second; time.Sleep(20 * time.Millisecond) {
		if conn, err := net.Dial("tcp", fmt.Sprintf("127.0.0.1:%d", port)); err == nil {
			conn.Close()
			return postgresURL(port)
		}
	}
	log, _ := os.ReadFile(filepath.Join(s.dir, "pgbouncer.log"))
	s.t.Fatalf("PgBouncer did not start:\n%s", log)
	return ""
}
