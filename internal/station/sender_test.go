package station

import (
	"strings"
	"testing"
)

func TestWhatIsACallsign(t *testing.T) {
	for text, want := range map[string]bool{
		"DP0UWG RS0ISS RS40S NA1SS OH2F1S K1A 3DA0RU 8J1JCS 4X1AB A55BTN 2E0ABC":                    true,
		"N0CALL NOCALL HNATIG WIDE1 WIDE2 ARISS APRSAT BEACON CQ TCPIP 123456 Q1ABC 0A1BC K1 K1A/P": false,
	} {
		for _, call := range strings.Fields(text) {
			var data []byte
			for _, b := range []byte("CQ    0" + (call + "      ")[:6] + "7") {
				data = append(data, b<<1)
			}
			data[13] |= 1
			if got, _ := sender(append(data, 0x03, 0xF0)); want && got != call || !want && got != "" {
				t.Errorf("%s gave %q", call, got)
			}
		}
	}
}
