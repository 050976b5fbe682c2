package directory

import (
	"fmt"
	"strings"
	"testing"
)

func TestDownlinks(t *testing.T) {
	satnogs := func(transmitters ...string) string {
		text := `[{"sat_id":"A","norad_cat_id":1,"name":"A"}`
		for _, keys := range transmitters {
			text += `,{"uuid":"u","sat_id":"A",` + keys + `}`
		}
		return text + "]"
	}
	const at = `"downlink_low":437000000,`
	const fsk, cw = at + `"mode":"FSK","baud":9600`, at + `"mode":"CW"`
	framed := func(framing string) string {
		return "name: A\nnorad: 1\ntransmitters:\n  t: {frequency: 437e6, modulation: FSK, baudrate: 9600, framing: " +
			framing + "}\n"
	}
	type lists = []string
	for name, c := range map[string]struct {
		lists lists
		want  string
	}{
		"two speeds": {lists{satnogs(fsk, at+`"mode":"GMSK","baud":4800`, fsk)},
			"437000+0 FSK 9600 data, 437000+0 GMSK 4800 data"},
		"a starred speed": {lists{"A;1;;437;;1k2/9k6* FSK;;active\n"}, "437000+0 FSK 9600 data, 437000+0 FSK 1200 data"},
		"speeds in pairs": {lists{"A;1;;437;;1k2 AFSK 9k6 FSK;;active\n"},
			"437000+0 AFSK 1200 data, 437000+0 FSK 9600 data"},
		"data hides Morse":  {lists{satnogs(cw, fsk)}, "437000+0 FSK 9600 data"},
		"Morse alone":       {lists{satnogs(cw)}, "437000+0 CW 0 voice"},
		"a row adds data":   {lists{satnogs(cw), "A;1;;437.002;;9k6 FSK;;active\n"}, "437002+0 FSK 9600 data"},
		"plain FM":          {lists{satnogs(at + `"mode":"FM"`)}, "437000+0 FM 0"},
		"FM for voice":      {lists{satnogs(at + `"mode":"FM","description":"Repeater"`)}, "437000+0 FM 0 voice"},
		"FM for packets":    {lists{satnogs(at + `"mode":"FM","description":"Voice, APRS"`)}, "437000+0 FM 0 data"},
		"drift":             {lists{satnogs(fsk + `,"downlink_drift":-10000`)}, "437000-4370 FSK 9600 data"},
		"another's drift":   {lists{satnogs(fsk, cw+`,"downlink_drift":10000`)}, "437000+4370 FSK 9600 data"},
		"impossible drift":  {lists{satnogs(fsk + `,"downlink_drift":1e9`)}, "437000+0 FSK 9600 data"},
		"full-width status": {lists{satnogs(fsk + `,"status":"ａｃｔｉｖｅ"`)}, "437000+0 FSK 9600 data"},
		"a row has drifted": {lists{satnogs(fsk + `,"downlink_drift":20000`), "A;1;;437.009;;9k6 FSK;;active\n"},
			"437000+8740 FSK 9600 data"},
		"AX.25 by SatYAML": {lists{satnogs(fsk), framed("AX.25 G3RUH")}, "437000+0 FSK 9600 data AX.25"},
		"another framing":  {lists{satnogs(fsk), framed("USP")}, "437000+0 FSK 9600 data"},
		"the order": {lists{satnogs(`"downlink_low":145e6,"mode":"CW"`, `"downlink_low":2400e6,"mode":"BPSK"`, fsk),
			"A;1;;437.825;;1k2 AFSK;RS0ISS;active\n"},
			"437825+0 AFSK 1200 data, 437000+0 FSK 9600 data, 2400000+0 BPSK 0 data, 145000+0 CW 0 voice"},
	} {
		var got []string
		for _, d := range mergeTexts(t, c.lists...).WithID(1).Downlinks {
			when := func(is bool, word string) string { return map[bool]string{true: word}[is] }
			got = append(got, fmt.Sprintf("%d%+d %s %v", d.Frequency/1000, d.Drift, d.Mode, d.Baud)+
				when(d.Data, " data")+when(d.MorseOrVoice, " voice")+when(d.AX25, " AX.25"))
		}
		if text := strings.Join(got, ", "); text != c.want {
			t.Errorf("%s: %s, want %s", name, text, c.want)
		}
	}
}
