package e2e

import (
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

// The program's exit statuses.
const (
	exitFailed     = 1
	exitUsage      = 2
	exitUnfinished = 3
)

var built struct {
	once sync.Once
	dir  string
	err  error
}

func TestMain(m *testing.M) {
	if flag.Parse(); testing.Short() {
		fmt.Println("the tests of the whole program do not run with -short")
		return
	}
	m.Run()
	if built.dir != "" {
		_ = os.RemoveAll(built.dir)
	}
}

// program builds sidsd once, with the race detector if the tests have it.
func program(t testing.TB) string {
	t.Helper()
	root := testenv.Root(t)
	built.once.Do(func() {
		if built.dir, built.err = os.MkdirTemp("", "sidsd-e2e-"); built.err == nil {
			built.err = build(root, built.dir)
		}
	})
	if built.err != nil {
		t.Fatal(built.err)
	}
	return filepath.Join(built.dir, programName)
}

func build(root, dir string) error {
	// Go reuses a test's result unless a file that the test looked at has changed,
	// and it does not see what the compiler reads.
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && path != root && entry.IsDir() && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		_, _ = os.Stat(path)
		return nil
	})
	if err != nil {
		return err
	}
	args := []string{"build", "-tags", "testhooks", "-o", dir}
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		args = append(args, "-race")
	}
	command := exec.Command("go", append(args, "./cmd/sidsd")...)
	command.Dir = root
	if out, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("building sidsd: %w\n%s", err, out)
	}
	return os.Chmod(dir, 0o755) // Some tests run it as another user.
}
