package ax25

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/kiss"
)

func address(call string, ssidByte byte) string {
	field := fmt.Appendf(nil, "%-6s", call)
	for i := range field {
		field[i] <<= 1
	}
	return string(append(field, ssidByte))
}

func unhex(text string) string {
	data, _ := hex.DecodeString(text)
	return string(data)
}

func monitor(f Frame) string {
	text := fmt.Sprintf("%s>%s", f.Source, f.Destination)
	for _, a := range f.Path {
		if text += "," + a.String(); a.Used {
			text += "*"
		}
	}
	return fmt.Sprintf("%s %02x %02x %x", text, f.Control, f.PID, f.Info)
}

var (
	cq, sat, satNotLast = address("CQ", 0x60), address("SAT", 0xE1), address("SAT", 0x60)

	// The hex rows are the starts of frames received from those satellites.
	parseCases = []struct{ name, data, want string }{
		{"UWE-3", unhex("888860aaae8a6088a060aaae8ee103f00941"), "DP0UWG>DD0UWE 03 f0 0941"},
		{"TIGRISAT", unhex("86a24040404460909c82a8928ee103f011"), `HNATIG>CQ   " 03 f0 11`},
		{"QB01, unshifted", unhex("4f4e30315345004f4e3031534500030002"), "ON01SE>ON01SE 03 00 02"},
		{"FalconSAT-3, UA", unhex("9684649a404060a08ca6664040f973"), "PFS3-12>KB2M 73 00 "},
		{"FalconSAT-3, I", unhex("9684649a4040e0a08ca66640407910f005"), "PFS3-12>KB2M 10 f0 05"},
		{"path", cq + satNotLast + address("RS0ISS", 0xE8) + address("WIDE2", 0x63) + "\x03\xF0", "SAT>CQ,RS0ISS-4*,WIDE2-1 03 f0 "},
		{"no last bit", cq + satNotLast + "\x03\xF0A", "SAT>CQ 03 f0 41"},
		{"last bit on destination", address("CQ", 0x61) + sat + "\x03\xF0", "SAT>CQ 03 f0 "},
		{"garbled destination", "\x86\x01\x02\xFE\x00\x00\x00" + sat + "\x03\xF0", "SAT>C??? 03 f0 "},
		{"punctuated source", cq + address("SAT_1", 0x61) + "\x03\xF0", "SAT_1>CQ 03 f0 "},
		{"no PID", cq + sat + "\x03", "SAT>CQ 03 00 "},
		{"short", cq + sat, ""},
		{"blank source", cq + address("", 0x61) + "\x03\xF0", ""},
		{"control character in source", cq + address("A\x1B", 0x61) + "\x03\xF0", ""},
		{"path cut short", cq + satNotLast + sat, ""},
		{"nine digipeaters", cq + strings.Repeat(satNotLast, 9) + sat + "\x03\xF0", ""},
		{"text", "HELLOWORLDTHISISTEXT", ""},
		{"zeros", string(make([]byte, 40)), ""},
	}
)

func TestParse(t *testing.T) {
	for _, c := range parseCases {
		got := ""
		if f, err := Parse([]byte(c.data)); err == nil {
			got = monitor(f)
		}
		if got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestRandomBytesDoNotParse(t *testing.T) {
	random, data := rand.NewChaCha8([32]byte{}), make([]byte, 80)
	for range 1_000_000 {
		_, _ = random.Read(data)
		if f, err := Parse(data); err == nil {
			t.Errorf("%x parsed as %s", data, monitor(f))
		}
	}
}

func TestCaptures(t *testing.T) {
	// The empty callsign counts noise and frames that are not AX.25.
	for name, want := range map[string]map[string]int{
		"direwolf_tigrisat.kss":        {"HNATIG": 4},
		"falconsat3_2018-04-10-20.KSS": {"PFS3": 22, "": 7},
		"qb01_tartu_17052017_0634.kss": {"ON01SE": 81, "": 2},
		"grsat_swiatowid-ax25.kss":     {"SR6SAT": 2},
		"grsat_us01.kss":               {"CQ": 1}, // it swaps its addresses
		"grsat_1kuns_pf.kss":           {"": 1},
		"grsat_ao73.kss":               {"": 1},
		"by02_frames.kiss":             {"": 84},
		"grsat_suomi_100.kss":          {"": 2},
	} {
		data, err := os.ReadFile(testenv.Shared(t, "data/captures/"+name))
		if err != nil {
			t.Fatal(err)
		}
		got := map[string]int{}
		for d := kiss.NewDecoder(bytes.NewReader(data)); !errors.Is(err, io.EOF); {
			var raw kiss.Frame
			if raw, err = d.Next(); err == nil {
				f, _ := Parse(raw.Data)
				got[f.Source.Call]++
			}
		}
		if !maps.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range parseCases {
		f.Add([]byte(c.data))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		frame, err := Parse(data)
		if err != nil {
			return
		}
		unprintable := strings.ContainsFunc(monitor(frame), func(c rune) bool { return c < ' ' || c > '~' })
		if unprintable || frame.Source.Call == "" || len(frame.Path) > maxPath || !bytes.HasSuffix(data, frame.Info) {
			t.Fatalf("parsed as %q", monitor(frame))
		}
	})
}
