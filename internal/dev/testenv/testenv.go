// Package testenv finds what some tests need beyond Go. A test that lacks it
// skips and says what is missing.
//
// A full check must have run everything, so .ci/run sets SIDSD_TEST_REQUIRE, and
// such a test then fails. "programs" requires the programs and the rights that
// .ci/run provides, and "all" the reference data in ../shared as well.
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

// Programs is like Program, for those that a script will find by their names.
func Programs(t testing.TB, names ...string) {
	t.Helper()
	for _, name := range names {
		Program(t, name)
	}
}

// Shared returns the path of a reference file in the folder "shared" beside
// the repository.
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(t), "..", "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		end(t, required() == "all", "the reference file ../shared/"+name)
	}
	return path
}

// Fixture returns the path of a file in the repository's testdata.
func Fixture(t testing.TB, name string) string {
	t.Helper()
	return filepath.Join(Root(t), "testdata", filepath.FromSlash(name))
}

// Vectors runs a test on a file of testdata/orbits, and then on the larger
// reference file that has the same name and layout.
func Vectors(t *testing.T, name string, test func(t *testing.T, path string)) {
	t.Run("own", func(t *testing.T) { test(t, Fixture(t, "orbits/"+name)) })
	t.Run("reference", func(t *testing.T) { test(t, Shared(t, "data/vectors/"+name)) })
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

// Lacks ends a test that cannot run without the program or the right described.
func Lacks(t testing.TB, format string, args ...any) {
	t.Helper()
	end(t, required() != "", fmt.Sprintf(format, args...))
}

func required() string { return os.Getenv("SIDSD_TEST_REQUIRE") }

func end(t testing.TB, fail bool, missing string) {
	t.Helper()
	if fail {
		t.Fatal("needs " + missing)
	} else {
		t.Skip("needs " + missing)
	}
}
