package sqlitefile

import (
	"database/sql"
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

func TestURIOpensTheFileThatIsNamed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "Jürgen's 100%41 #1.db")
	db, err := sql.Open("sqlite", URI(path, "rwc", 0))
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	if _, err := db.Exec(`CREATE TABLE t (x)`); err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(path); err != nil {
		t.Error(err)
	}
}

func TestAShareIsNoHost(t *testing.T) {
	if runtime.GOOS != "windows" {
		t.Skip("needs Windows")
	}
	if got := URI(`\\nas\ham\q.db`, "ro", 0); got != "file:////nas/ham/q.db?mode=ro&_pragma=busy_timeout(0)" {
		t.Error(got)
	}
}
