package clock

import (
	"testing"

	"golang.org/x/sys/unix"
)

func TestWhatTheKernelSaysUnderEachTimeService(t *testing.T) {
	for name, c := range map[string]struct {
		state unix.Timex
		want  bool
	}{
		"no service":           {unix.Timex{Maxerror: 16_000_000, Esterror: 16_000_000}, false},
		"ntpsec, just started": {unix.Timex{Maxerror: 16, Esterror: 16}, false},
		"ntpsec, offline":      {unix.Timex{Maxerror: 1_800_016, Esterror: 16}, false},
		"ntpsec, in step":      {unix.Timex{Maxerror: 30_016, Esterror: 16, Offset: -12}, true},
		"timesyncd":            {unix.Timex{Maxerror: 500}, true},
		"chrony":               {unix.Timex{Maxerror: 9000, Esterror: 40, Status: unix.STA_UNSYNC}, true},
	} {
		if got := isSynchronised(&c.state); got != c.want {
			t.Errorf("%s: %v", name, got)
		}
	}
}
