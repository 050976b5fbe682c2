package process

import (
	"testing"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

func TestSatNOGSProcesses(t *testing.T) {
	const refused = "refused"
	for _, c := range []struct {
		name, in, want string
		args           []value.Value
	}{
		{name: "b64encode", in: "sat!", want: "c2F0IQ=="},
		{name: "b64decode", in: "c2F0\r\n IQ==\x00", want: "sat!"},
		{name: "b64decode", in: "c2F0IQ", want: refused},
		{name: "b85encode", in: "Man \x00\x00\x00\x00.", want: "9jqo^z/c"},
		{name: "b85decode", in: "9jqo^ z/c", want: "Man \x00\x00\x00\x00."},
		{name: "b85decode", in: "9jqo~", want: refused},
		{name: "hexl", in: "\x01\xAB", want: "01ab"},
		{name: "unhexl", in: "01aB", want: "\x01\xAB"},
		{name: "unhexl", in: "01a", want: refused},
		{name: "elfin_pp", in: "\x27\x27\x5E\x27\x5E\x27\x93\x27\x01\x27", want: "\x27\x5E\x5E\x93\x27\x01\x27"},
		{ // These arguments give the CCSDS randomiser's sequence.
			name: "scrambler", in: "\x00\x00\x00\x00\x00", want: "\xFF\x48\x0E\xC0\x9A",
			args: []value.Value{value.OfInt(0xA9), value.OfInt(0xFF), value.OfInt(7)},
		},
	} {
		run, err := Find("satnogsdecoders.process."+c.name, len(c.args))
		if err != nil {
			t.Fatal(err)
		}
		in := []byte(c.in)
		got, err := run(in, c.args)
		if err != nil {
			got = []byte(refused)
		}
		if string(got) != c.want || string(in) != c.in {
			t.Errorf("%s(%q) gives %q, %v, and leaves %q; want %q", c.name, c.in, got, err, in, c.want)
		}
	}
}
