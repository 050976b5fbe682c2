package logging

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"testing/synctest"

	"go.uber.org/zap"
)

func TestJournalLines(t *testing.T) {
	for name, c := range map[string]struct {
		settings   Settings
		redirected uint64
		want       string
	}{
		"text":       {Settings{Level: "debug"}, 0, "<7>d\n<6>i\n<4>w\n<3>e\n"},
		"json":       {Settings{Level: "error", Format: "json"}, 0, `<3>{"level":"error","time":"2000-01-01T00:00:00.000Z","message":"e","n":1}` + "\n"},
		"redirected": {Settings{Level: "error"}, 1, "2000-01-01T00:00:00.000Z ERROR e\n"},
	} {
		t.Run(name, func(t *testing.T) {
			var stream syscall.Stat_t
			if err := syscall.Fstat(syscall.Stderr, &stream); err != nil {
				t.Fatal(err)
			}
			t.Setenv("JOURNAL_STREAM", fmt.Sprintf("%d:%d", stream.Dev, stream.Ino+c.redirected))
			file, err := os.Create(filepath.Join(t.TempDir(), "log"))
			if err != nil {
				t.Fatal(err)
			}
			defer file.Close()
			defer func(original *os.File) { os.Stderr = original }(os.Stderr)
			os.Stderr = file
			synctest.Test(t, func(*testing.T) {
				log := New(os.Stderr, c.settings).With(zap.Int("n", 1))
				log.Debug("d")
				log.Info("i")
				log.Warn("w")
				log.Error("e")
			})
			if got, err := os.ReadFile(file.Name()); string(got) != c.want {
				t.Errorf("%q, %v; want %q", got, err, c.want)
			}
		})
	}
}
