package ax25

import "testing"

func TestFCSGivesTheCataloguedCheckValue(t *testing.T) {
	if got := FCS([]byte("123456789")); got != 0x906E {
		t.Errorf("got %04X", got)
	}
}
