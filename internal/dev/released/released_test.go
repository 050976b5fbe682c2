package released

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

type complaints struct {
	testing.TB
	lines []string
}

func (c *complaints) Errorf(format string, args ...any) {
	c.lines = append(c.lines, fmt.Sprintf(format, args...))
}

func TestALineThatIsGoneFailsAndANewOneDoesNot(t *testing.T) {
	t.Setenv("SIDSD_FREEZE", "")
	text, err := os.ReadFile(Path(t, "commands.txt"))
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	got := &complaints{TB: t}
	Check(got, "commands", append(lines[1:], "sidsd new"))
	if len(got.lines) != 1 || !strings.HasSuffix(got.lines[0], lines[0]) {
		t.Errorf("complained of %q", got.lines)
	}
}

func TestFieldsGiveNameKindAndPresence(t *testing.T) {
	type inner struct {
		Count *int `json:"count,omitzero"`
	}
	got := Fields("x", struct {
		inner
		List []float64 `json:"list"`
	}{})
	if want := []string{"x .count integer", "x .list[] number", "x .list always"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
