package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

// strace kills the program at its nth call that writes, for every n until the
// migration gets through, so no moment between two writes goes untried.
func TestAKillAtAnyWriteOfTheMigrationLosesNothing(t *testing.T) {
	t.Parallel()
	for _, version := range []string{firstRelease, "0.2.0"} {
		t.Run(version, func(t *testing.T) { killAtEachWrite(t, version) })
	}
}

func killAtEachWrite(t *testing.T, version string) {
	strace := testenv.Program(t, "strace")
	list := []string{"queue", "list", "--state", "all", "--json"}
	undisturbed, _ := releasedSite(t, version)
	want := undisturbed.run(0, list...).out.String()
	for _, state := range []string{"waiting", "rejected", "held", "delivered"} {
		if !strings.Contains(want, `"state":"`+state) {
			t.Fatalf("no frame is %s", state)
		}
	}
	kills := 0
	for _, call := range []string{"pwrite64", "fdatasync"} {
		for n := 1; ; n++ {
			site, _ := releasedSite(t, version)
			command := site.command(list...)
			inject := fmt.Sprintf("inject=%s:signal=KILL:when=%d", call, n)
			tracer := []string{strace, "-f", "-o", site.path("strace.log"), "-e", "trace=" + call, "-e", inject}
			command.Path, command.Args = strace, append(tracer, command.Args...)
			out, err := command.CombinedOutput()
			if err == nil {
				break
			}
			if !strings.Contains(err.Error(), "killed") {
				t.Fatalf("%v: %s", err, out)
			}
			kills++
			if got := site.run(0, list...); got.out.String() != want || got.log.String() != "" {
				t.Fatalf("after a kill at %s %d:\n%s%s", call, n, got.log.String(), got.out.String())
			}
		}
	}
	if t.Logf("%d kills", kills); kills < 10 {
		t.Error("too few writes were met")
	}
}
