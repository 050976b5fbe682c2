package e2e

import (
	"testing"

	"github.com/sidsd/sidsd/forward/queue"
)

func TestEveryMistakeOnTheCommandLineExitsWith2(t *testing.T) {
	t.Parallel()
	site := newSite(t, "")
	for _, c := range []struct {
		args []string
		says string
	}{
		{[]string{"queue"}, "list, retry, assign or drop"},
		{[]string{"queue", "bogus"}, `"bogus"`},
		{[]string{"help", "bogus"}, `"bogus"`},
		{[]string{"help", "queue", "bogus"}, `"bogus"`},
		{[]string{"completion"}, "bash, zsh, fish or powershell"},
		{[]string{"completion", "bogus"}, `"bogus"`},
		{[]string{"replay"}, "give a file"},
		{[]string{"decode"}, "give a file"},
		{[]string{"passes", "--start", "2h"}, "write a time"},
		{[]string{"passes", "--satellite", "UWE-3,UWE-9"}, `no satellite "UWE-9"`},
		{[]string{"passes", "--json=yes"}, "with no value"},
		{[]string{"queue", "drop", "--yes", "--until", "3M"}, "months"},
		{[]string{"init", "--elements", "example.org/amateur.txt"}, "https://"},
		{[]string{"export", "--json", "--format", "csv"}, "either"},
		{[]string{"queue", "list", "--since", "1h", "--until", "2h"}, "must be after --since"},
		{[]string{"serve", "--listen", "127.0.0.1:0", "--satellite", "UWE-3"}, "NORAD id"},
	} {
		site.run(exitUsage, c.args...).says(c.says)
	}
	site.run(0, "help", "queue", "drop").says("--yes")
	site.run(0, "completion", "bash").says("bash completion")
	site.run(0, "--version").says(site.run(0, "version").out.String())
}

func TestAFilterThatIsEmptyOrRepeatedDropsNothing(t *testing.T) {
	t.Parallel()
	site := newSite(t, "")
	site.run(0, "replay", site.write("one.kss", encode(stamped(0))))
	for _, flag := range []string{"--satellite", "--destination", "--source", "--boot", "--held", "--state"} {
		site.run(exitUsage, "queue", "drop", "--yes", flag, "").says(flag, "empty")
	}
	site.run(exitUsage, "queue", "drop", "--yes", "--state", "all", "--satellite", "1", "--satellite", "UWE-3").says("once")
	if left := site.records(queue.Filter{}); len(left) != 1 {
		t.Errorf("%d frames are left, want 1", len(left))
	}
}
