package escape

import "testing"

func TestPrintable(t *testing.T) {
	if got := Printable(" a\x1b[2J\r\nb\u202e\xff ", 80); got != "a?[2J b??" {
		t.Errorf("got %q", got)
	}
	if got := Printable("äöüß", 3); got != "äöü..." {
		t.Errorf("got %q", got)
	}
}
