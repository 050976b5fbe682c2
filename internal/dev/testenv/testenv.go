// Package testenv finds what some tests need beyond Go. A test that lacks it
// skips and says what is missing; under CI=true it fails instead, so that a
// green CI run has really run everything.
package testenv

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Slow skips a test under "go test -short", which is meant to take seconds.
func Slow(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("left out by -short")
	}
}

// Program returns the path of an installed program. A test that needs one is slow.
func Program(t testing.TB, name string) string {
	t.Helper()
	Slow(t)
	path, err := exec.LookPath(name)
	if err != nil {
		Lacks(t, "the program %s, which .ci/run installs from Debian", name)
	}
	return path
}

// Shared returns the path of a reference file in the folder "shared" beside
// the repository.
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(t), "..", "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		Lacks(t, "the reference file ../shared/%s", name)
	}
	return path
}

// Root returns the folder that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if filepath.Dir(dir) == dir {
			t.Fatal("no go.mod above the working directory")
		}
		dir = filepath.Dir(dir)
	}
}

// Lacks ends a test that cannot run without the thing described.
func Lacks(t testing.TB, format string, args ...any) {
	t.Helper()
	message := "needs " + fmt.Sprintf(format, args...)
	if os.Getenv("CI") == "true" {
		t.Fatal(message)
	}
	t.Skip(message)
}
