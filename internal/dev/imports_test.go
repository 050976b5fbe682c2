package dev

import (
	"os/exec"
	"strings"
	"testing"
)

// layers are the daemon's, from the top.
var layers = []string{"station", "web", "control", "passes", "radio", "intake", "sky", "config", "support"}

// clock is kept with the intake, and lies just above support, so that downloads can use it too.
const clock = "internal/intake/clock"

// Imports point down: no part depends, even by way of another, on one above it.
func TestImportsPointDown(t *testing.T) {
	const module = "github.com/sidsd/sidsd/"
	banned := map[string][]string{
		clock:               {"forward", "internal"},
		"internal/support":  {"forward", "internal"},
		"internal/sky":      {"forward/queue"},
		"internal/intake":   {"internal/replay"},
		"internal/delivery": {"internal/station", "internal/replay"},
		"internal/replay":   {"internal/station"},
		"internal/receiver": {"internal/station"},
	}
	for i, layer := range layers {
		for _, above := range layers[:i] {
			banned["internal/"+layer] = append(banned["internal/"+layer], "internal/"+above)
		}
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
					forAll := under(dependency, "internal/support") ||
						under(dependency, clock) && !under(paths[0], "internal/support")
					if under(paths[0], part) && under(dependency, folder) && !forAll {
						t.Errorf("%s depends on %s", paths[0], dependency)
					}
				}
			}
		}
	}
}
