package control

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/support/wait"
)

func TestAFolderWithALongNameCanBeAsked(t *testing.T) {
	dir := filepath.Join(t.TempDir(), strings.Repeat("long", 30))
	if err := os.Mkdir(dir, 0o755); err != nil {
		t.Fatal(err)
	}
	ended := make(chan error, 1)
	defer wait.Background(t.Context(), func(ctx context.Context) {
		ended <- Serve(ctx, dir, func() *Report { return &Report{Station: "DL0TST"} })
	})()
	for {
		if report, _ := Ask(dir); report != nil && report.Station == "DL0TST" {
			return
		}
		select {
		case err := <-ended:
			t.Fatal(err)
		case <-time.After(5 * time.Millisecond):
		}
	}
}
