package forward_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// TestLibrariesStandAlone keeps each public tree usable without the other two
// and without the program's config and log, even by way of an internal package.
func TestLibrariesStandAlone(t *testing.T) {
	const module = "github.com/sidsd/sidsd/"
	trees := []string{"kiss", "track", "forward"}
	for _, tree := range trees {
		banned := []string{module + "internal/config", "github.com/spf13/viper", "go.uber.org/zap"}
		for _, other := range trees {
			if other != tree {
				banned = append(banned, module+other)
			}
		}
		for dirs := []string{tree}; ; {
			before := len(dirs)
			for _, path := range importsUnder(t, dirs) {
				if slices.ContainsFunc(banned, func(b string) bool { return strings.HasPrefix(path+"/", b+"/") }) {
					t.Fatalf("%s depends on %s", tree, path)
				}
				if dir, ours := strings.CutPrefix(path, module); ours && !slices.Contains(dirs, dir) {
					dirs = append(dirs, dir)
				}
			}
			if len(dirs) == before {
				break
			}
		}
	}
}

// importsUnder reads the files for every operating system, but no tests.
func importsUnder(t *testing.T, dirs []string) (paths []string) {
	t.Helper()
	for _, dir := range dirs {
		err := filepath.WalkDir(filepath.Join("..", dir), func(name string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
			if err != nil {
				return err
			}
			for _, spec := range file.Imports {
				paths = append(paths, strings.Trim(spec.Path.Value, `"`))
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return paths
}
