package inputs

import (
	"cmp"
	"os"
	"path"
	"path/filepath"
	"strings"
)

// expandWildcards does what the shells of Windows leave to the program. As there, only
// a path's last part may have * and ?, case does not count, and [ is an ordinary
// character. A pattern that matches nothing stays, to be reported as missing.
func expandWildcards(patterns []string) (paths []string) {
	for _, pattern := range patterns {
		paths = append(paths, matches(pattern)...)
	}
	return paths
}

func matches(pattern string) (paths []string) {
	folder, wanted := filepath.Split(pattern)
	if !strings.ContainsAny(wanted, "*?") {
		return []string{pattern}
	}
	wanted = strings.ReplaceAll(strings.ToLower(wanted), "[", `\[`)
	entries, _ := os.ReadDir(cmp.Or(folder, "."))
	for _, entry := range entries {
		if fits, _ := path.Match(wanted, strings.ToLower(entry.Name())); fits && !strings.HasPrefix(entry.Name(), ".") {
			paths = append(paths, folder+entry.Name())
		}
	}
	if paths == nil {
		return []string{pattern}
	}
	return paths
}
