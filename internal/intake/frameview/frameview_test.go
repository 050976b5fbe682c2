package frameview

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/support/display"
)

func TestViewsOfARecord(t *testing.T) {
	bare := &queue.Record{Frame: forward.Frame{Time: time.Unix(1e9, 0), Data: []byte{0xAB}}, Held: queue.HoldAmbiguous, Detail: "A\nor B"}
	full := &queue.Record{Frame: bare.Frame, Satellite: "UWE\x1b", Deliveries: []queue.Delivery{
		{Destination: "a", State: queue.Delivered, LastError: "old"}, {Destination: "b", State: queue.Waiting, Attempts: 2, LastError: "no\x1b"},
	}}
	full.Frequency, full.Pointing = 437_385_001, &forward.Pointing{Azimuth: 359.999, Elevation: -0.001}
	asJSON := func(r *queue.Record) string {
		text, _ := json.Marshal(New(r))
		return string(text)
	}
	for _, c := range [][2]string{
		{asJSON(bare), `{"time":"2001-09-09T01:46:40.000Z",`},
		{asJSON(bare), `"tnc_port":0,"frame":"AB","state":"held"`},
		{asJSON(full), `"frequency":437385001,"frequency_source":"predicted","azimuth":0,"elevation":0,`},
		{Outcome(bare), "held (ambiguous): A or B"},
		{Outcome(full), "a: delivered; b: waiting after 2 attempts (no?)"},
		{Outcome(&queue.Record{}), "stored only"},
		{strings.Join(strings.Fields(Row(full, "end")), " "), "Z UWE? - 1 0.00 437385001 end"},
		{display.Megahertz(full.Frequency), "437.385001 MHz"},
	} {
		if !strings.Contains(c[0], c[1]) {
			t.Errorf("%s lacks %s", c[0], c[1])
		}
	}
	if len(Heading("")) != len(Row(full, "")) {
		t.Error("the heading does not line up with a row")
	}
}
