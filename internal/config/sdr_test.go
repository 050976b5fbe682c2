package config

import (
	"strings"
	"testing"
)

func TestAnSDRIsRead(t *testing.T) {
	check(t, mustParse(t, withSource("sdr: {device: 00000001}")).Sources[0].SDR,
		&SDR{Device: "00000001", Format: "cu8", Rate: 2_400_000, Channels: 4, Record: RecordNone, RecordLimit: 2 << 30})
	for _, rate := range []string{"1024000", "1024k", "1.024 MS/s", "1.024 Msps", "1024 kHz", "1.024e6"} {
		s := mustParse(t, withSource("sdr: {rtl_tcp: 'pi:1234', gain: 37.2 dB, ppm: '-12,5 ppm', rate: "+rate+"}")).Sources[0]
		if s.SDR.Rate != 1_024_000 || *s.SDR.Gain != 37.2 || *s.SDR.PPM != -12.5 || s.Follow == nil {
			t.Errorf("%s: got %+v", rate, s.SDR)
		}
	}
}

func TestMistakesInAnSDROrAModem(t *testing.T) {
	const modem = "modems: [{name: m, modes: [BPSK 1200], input: iq, command: [m, '{port}']}]\n"
	for _, c := range [][3]string{
		{"sdr: {rate: 2400000}", "", "device: is missing"},
		{"sdr: {device: 0, rtl_tcp: 'pi:1'}", "", "both device and rtl_tcp"},
		{"sdr: {device: -T}", "", "write 0 for the first"},
		{"sdr: {device: 0, rate: 500000}", "", "not one that an RTL-SDR offers"},
		{"sdr: {device: 0, rate: 2.4}", "", "samples a second"},
		{"sdr: {device: 0, gain: 496}", "", "from -10 to 60"},
		{"sdr: {device: 0, record_limit: 0}", "", "fill the disk"},
		{"sdr: {command: [rx]}", "", "format: is missing"},
		{"sdr: {command: [rx], format: ci8, bias_tee: true}", "", "cannot be set for a command"},
		{"sdr: {device: 0}; rigctld: 'pi:4532'", "", "has no effect"},
		{"sdr: {device: 0}; follow: {command: [direwolf]}", "", "under modems"},
		{"sdr: {device: 0}", strings.Replace(modem, "{port}", "8001", 1), "has no {port}"},
		{"sdr: {device: 0}", strings.Replace(modem, "name: m", "name: Direwolf", 1), "built-in"},
		{"sdr: {device: 0}", strings.Replace(modem, "iq", "audio", 1), "fm"},
	} {
		if _, err := Parse("config.yaml", []byte(withSource(c[0])+c[1]), everything); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q: got %v", c, err)
		}
	}
}
