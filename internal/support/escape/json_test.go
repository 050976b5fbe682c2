package escape

import (
	"strings"
	"testing"
)

func TestJSONLinesSpellOutWhatATerminalWouldObey(t *testing.T) {
	var out strings.Builder
	encoder := JSONLines(&out)
	for _, text := range []string{"A>B 21 °C \u009b2J\u202e\U000e0001", "b"} {
		if err := encoder.Encode(text); err != nil {
			t.Fatal(err)
		}
	}
	if want := `"A>B 21 °C \u009b2J\u202e\udb40\udc01"` + "\n\"b\"\n"; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}
