package setup

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func TestSeveralDonglesAreNamedByTheirSerials(t *testing.T) {
	for serials, want := range map[string][]string{"": nil, "77": {"0"}, "uhf 00000001": {"uhf", "0"}} {
		root := fstest.MapFS{"sys/bus/usb/devices/usb1/idVendor": {Data: []byte("1d6b\n")}}
		for i, serial := range strings.Fields(serials) {
			for name, value := range map[string]string{"idVendor": "0bda", "idProduct": "2838", "serial": serial} {
				root[fmt.Sprintf("sys/bus/usb/devices/1-%d/%s", i, name)] = &fstest.MapFile{Data: []byte(value + "\n")}
			}
		}
		var got []string
		for _, dongle := range findDongles(root) {
			got = append(got, dongle.Address)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%q: got %q", serials, got)
		}
	}
}

func TestADongleTakesThreeAnswersAndChangesNoOlderScript(t *testing.T) {
	render := func(answers string, dongles ...TNC) string {
		v := Interview{
			In: strings.NewReader(answers), Out: io.Discard, Echo: true,
			TNCs: func() []TNC { return nil }, Dongles: func() []TNC { return dongles },
		}
		var p Plan
		if err := v.Complete(t.Context(), &p, nil, ""); err != nil {
			t.Fatal(err)
		}
		text, _, err := p.Render("config.yaml")
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	dongle := TNC{"0", "an RTL-SDR"}
	contains(t, render("DL0TST\nJN49xs\n2m\n", dongle), "device: 0", "band: 2m", "discover: true", "db.satnogs.org/api/telemetry")
	for _, altitude := range []string{"", "310"} {
		older := "DL0TST\nJN49xs\n" + altitude + "\n127.0.0.1:8001" + strings.Repeat("\n", 12)
		if with, without := render(older, dongle), render(older); with != without {
			t.Errorf("with a dongle:\n%s\nwithout:\n%s", with, without)
		}
	}
}
