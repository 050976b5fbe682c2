package dev

import (
	"os/exec"
	"strings"
	"testing"
)

// Imports point down: no part depends, even by way of another, on one above it.
func TestImportsPointDown(t *testing.T) {
	const module = "github.com/sidsd/sidsd/"
	banned := map[string][]string{
		"internal/intake/clock": {"forward/queue"},
		"internal/sky":          {"forward/queue", "internal/station"},
		"internal/intake":       {"internal/station", "internal/replay"},
		"internal/delivery":     {"internal/station", "internal/replay"},
		"internal/replay":       {"internal/station"},
		"internal/receiver":     {"internal/station"},
		"internal/support":      {"forward", "internal/intake", "internal/sky", "internal/station"},
	}
	out, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, module+"internal/...").Output()
	if err != nil || len(out) == 0 {
		t.Fatalf("go list: %v", err)
	}
	under := func(path, folder string) bool { return strings.HasPrefix(path+"/", module+folder+"/") }
	for line := range strings.Lines(string(out)) {
		paths := strings.Fields(line)
		for part, above := range banned {
			for _, folder := range above {
				for _, dependency := range paths[1:] {
					if under(paths[0], part) && under(dependency, folder) {
						t.Errorf("%s depends on %s", paths[0], dependency)
					}
				}
			}
		}
	}
}
