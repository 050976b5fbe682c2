package statefile

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestWriteReplacesAndTouchKeeps(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "a", "b")
	path := filepath.Join(dir, "file")
	if err := errors.Join(MkdirAll(dir), MkdirAll(dir), Write(path, []byte("older")), Write(path, []byte("new")), Touch(path)); err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(path)
	if files, _ := os.ReadDir(dir); string(data) != "new" || len(files) != 1 {
		t.Errorf("%q among %v", data, files)
	}
}

func TestLockHasOneHolder(t *testing.T) {
	path := filepath.Join(t.TempDir(), "lock")
	for range 2 {
		unlock, err := Lock(path)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := Lock(path); !errors.Is(err, ErrLocked) {
			t.Errorf("second holder: %v", err)
		}
		unlock()
	}
}
