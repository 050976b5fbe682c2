package inputs

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestWildcardsMatchAsOnWindows(t *testing.T) {
	t.Chdir(t.TempDir())
	in := func(name string) string { return filepath.Join("passes [old]", name) }
	if err := os.Mkdir(in(""), 0o755); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"b.kss", "A.KSS", ".hidden.kss", "notes.txt", in("c[1].kss"), in("c1.kss")} {
		if err := os.WriteFile(name, nil, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	got := expandWildcards([]string{"*.kss", "-", in("c[1].*"), in("c?.kss"), "*.hex", "gone.kss"})
	if want := []string{"A.KSS", "b.kss", "-", in("c[1].kss"), in("c1.kss"), "*.hex", "gone.kss"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
