package testenv

import "testing"

// ending notes how a test would have ended.
type ending struct {
	testing.TB
	how string
}

func (e *ending) Fatal(...any) { e.how = "fails" }
func (e *ending) Skip(...any)  { e.how = "skips" }

func TestOnlyTheFullCheckFailsForWhatIsMissing(t *testing.T) {
	t.Setenv("CI", "true") // as every hosted runner does
	for require, want := range map[string]struct{ program, data string }{
		"":         {"skips", "skips"},
		"programs": {"fails", "skips"},
		"all":      {"fails", "fails"},
	} {
		t.Setenv("SIDSD_TEST_REQUIRE", require)
		program, data := &ending{TB: t}, &ending{TB: t}
		Lacks(program, "a program")
		Shared(data, "no-such-file")
		if program.how != want.program || data.how != want.data {
			t.Errorf("requiring %q, a missing program %s and missing data %s; want %+v", require, program.how, data.how, want)
		}
	}
}
