package uwe

import (
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/ax25"
	tm "github.com/sidsd/sidsd/internal/telemetry"
	"github.com/sidsd/sidsd/internal/telemetry/telemetrytest"
)

func TestVectors(t *testing.T) {
	for _, vector := range telemetrytest.Vectors(t, "uwe") {
		reports, err := map[string]tm.DecoderFunc{"uwe-3": DecodeUWE3, "uwe-4": DecodeUWE4}[vector.Format](vector.Data)
		if err != nil {
			t.Fatal(err)
		}
		report := reports[0]
		number := func(key string) float64 {
			field, _ := report.Field(key)
			n, _ := field.Number()
			return n
		}
		header, _ := ax25.Parse(vector.Data)
		derived := map[string]any{
			"dest": header.Destination.Call, "dest_ssid": header.Destination.SSID, "src": header.Source.Call, "src_ssid": header.Source.SSID,
			"control": header.Control, "pid": header.PID, "is_housekeeping": report.Kind == "housekeeping",
			"rtc_ntp": report.Time.Unix() + 2208988800, "timestamp_ms": report.Time.UnixMilli(),
			"beacon_rate_raw": number("beacon_period_s") * 1024, "frequency_raw": number("frequency_khz") - 400000,
		}
		telemetrytest.Check(t, vector, report, derived)
	}
}

// UWE-3's frame was received by JA0CAW; UWE-4's is from the tests of dernasherbrezon/jradio.
const (
	beacon       = "888860aaae8a6088a060aaae8ee103f00941206464c30b2102ff27642d0200a46154e2cb6464781007002a081100002a33012f322d46253300"
	housekeeping = "888860aaae8a6088a060aaae90e103f0258214bc020101000e2e1f0005af23ff73c779720100f00000031f08304d005d40065f075ba100701060004c10140511080e0d0f0f1d108bcdff"
)

func TestABadFrameGivesNoNumbers(t *testing.T) {
	three, _ := hex.DecodeString(beacon)
	four, _ := hex.DecodeString(housekeeping)
	changed := func(frame []byte, at int) []byte {
		frame = slices.Clone(frame)
		frame[at]++
		return frame
	}
	for want, c := range map[string]struct {
		decode tm.DecoderFunc
		frame  []byte
	}{
		"short by 2":  {DecodeUWE3, three[:55]},
		"too long":    {DecodeUWE3, append(three, 0)},
		"not 33":      {DecodeUWE3, changed(three, 23)},
		"not this":    {DecodeUWE3, four},
		"short by 44": {DecodeUWE4, four[:30]},
		"not 46":      {DecodeUWE4, changed(four, 25)},
		"checksum":    {DecodeUWE4, changed(four, 50)},
	} {
		if reports, err := c.decode(c.frame); reports != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, %v; want %q", reports, err, want)
		}
	}
}
