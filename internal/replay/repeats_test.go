package replay

import (
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/packet"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/replay/export"
)

func TestOnlyAKISSFileHasAModemsRepeats(t *testing.T) {
	rules := newRules(t, station+satellites)
	var heard []intake.Observation
	for _, after := range []time.Duration{0, 20 * time.Millisecond, time.Second} {
		o := rules.Observe("tnc", 0, packet.New("DP0UWG>CQ", "x"))
		o.Time, o.TimedBy = noon.Add(after), intake.ByStation
		heard = append(heard, o)
	}
	for format, want := range map[export.Format]int{export.KISS: 2, export.JSONL: 3} {
		f := newFolder(t, rules, nil)
		if f.replay(rules, newFolder(t, rules, heard).export(format)); len(f.results()) != want {
			t.Errorf("%s gave %q", format, f.results())
		}
	}
}
