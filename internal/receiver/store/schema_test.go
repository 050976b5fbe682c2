package store

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

func refused(t *testing.T, database string, want error) {
	t.Helper()
	before, _ := os.ReadFile(database)
	if _, err := Open(t.Context(), database); !errors.Is(err, want) {
		t.Fatalf("got %v, want %v", err, want)
	}
	if after, _ := os.ReadFile(database); !bytes.Equal(before, after) {
		t.Error("the file changed")
	}
}

func testNewer(t *testing.T, database string) {
	must(t, open(t, database).Close())
	db := direct(t, database)
	execute(t, db, `UPDATE sidsd_receiver SET version = version + 1`)
	refused(t, database, ErrNewer) // while SQLite has the change in its log
	must(t, db.Close())
	refused(t, database, ErrNewer)
}

func testForeign(t *testing.T, database string) {
	execute(t, direct(t, database), `CREATE TABLE frames (id INTEGER)`)
	refused(t, database, errForeign)
}

func TestTextFileIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "sidsd.yaml")
	must(t, os.WriteFile(path, []byte("station:\n  callsign: N0CALL\n"), 0o600))
	refused(t, path, errForeign)
}

func testSample(schema string) func(*testing.T, string) {
	return func(t *testing.T, database string) {
		loadSample(t, database, schema)
		holdsSamples(t, open(t, database))
	}
}

func loadSample(t *testing.T, database, schema string) {
	name := filepath.Join(testenv.Root(t), "testdata", "receiver-schema-"+schema)
	if isPostgres(database) {
		script, err := os.ReadFile(name + ".sql")
		must(t, err)
		execute(t, direct(t, database), string(script))
	} else {
		file, err := os.ReadFile(name + ".db")
		must(t, err)
		must(t, os.WriteFile(database, file, 0o600))
	}
}

func TestErrorsHidePasswords(t *testing.T) {
	t.Chdir(t.TempDir())
	server := testenv.NewPostgres(t)
	server.Stop()
	host, _, _ := strings.Cut(strings.TrimPrefix(server.URL, "postgres://sidsd@"), "/")
	for _, form := range []string{
		"postgres://u:hunter2@HOST/db", "postgresql://u@HOST/db?password=hunter2", "postgres://u:hunter2%zz@HOST/db",
		"postgres://u:hunter2@HOST/db?sslmode=maybe", "postgres://HOST/hunter2@HOST/db", "postgres://u:x@HOST/hunter2@HOST/db",
		"mysql://u:hunter2@HOST/db", "postgres:/u:hunter2@HOST/db", "host=HOST password=hunter2",
	} {
		_, err := Open(t.Context(), strings.ReplaceAll(form, "HOST", host))
		if err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: %v", form, err)
		}
	}
}
