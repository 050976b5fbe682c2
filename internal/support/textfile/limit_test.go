package textfile

import (
	"os"
	"path/filepath"
	"testing"
)

func TestReadFileTakesUpToItsLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	for size, want := range map[int]int{1024: 1024, 1025: 0} {
		if err := os.WriteFile(path, make([]byte, size), 0o600); err != nil {
			t.Fatal(err)
		}
		if data, err := ReadFile(path, 1024); len(data) != want || (err != nil) != (want == 0) {
			t.Errorf("%d bytes gave %d, %v", size, len(data), err)
		}
	}
}
