package ax25

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"encoding/json"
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
		{"both blank", address("", 0x60) + address("", 0x61) + "\x03\xF0", ""},
		{"blank source", cq + address("", 0x61) + "\x03\xF0", ""},
		{"control character in source", cq + address("A\x1B", 0x61) + "\x03\xF0", ""},
		{"blank path", cq + satNotLast + address("", 0x60) + address("", 0x61) + "\x03\xF0A", "SAT>CQ 03 f0 41"},
		{"NUL path", cq + satNotLast + address("AISAT", 0xE0) + string(make([]byte, 7)) + "\x03\xF0A", "SAT>CQ,AISAT* 03 f0 41"},
		{"blank destination", address("", 0x60) + sat + "\x03\xCC", "SAT> 03 cc "},
		{"NUL padding and lower case", cq + "\xE6\xC2\xE8\x00\x00\x00\x61\x03\xF0", "sat>CQ 03 f0 "},
		{"unshifted padding", cq + "\xA6\x82\xA8   \x61\x03\xF0", "SAT>CQ 03 f0 "},
		{"last bit on the source, before a path", cq + sat + address("DB0XYZ", 0xE1) + "\x03\xF0", "SAT>CQ,DB0XYZ* 03 f0 "},
		{"last bit on every address", address("CQ", 0x61) + sat + address("A", 0xE1) + address("B", 0x61) + "\x03\xF0", "SAT>CQ,A*,B 03 f0 "},
		{"last bit in the callsign", cq + "\xA6\x82\xA8\x40\x40\x41\x60\x03\xF0", "SAT>CQ 03 f0 "},
		{"garbled hop", cq + satNotLast + "\x01\x02\xFF\x04\x05\x06\xE0" + address("WIDE2", 0x61) + "\x03\xF0A", "SAT>CQ,WIDE2 03 f0 41"},
		{"unshifted, with a path", "CQ    \x00SAT   \x00WIDE1 \x01\x03\xF0", "SAT>CQ,WIDE1 03 f0 "},
		{"I frame that holds a beacon's bytes", cq + sat + "\x10\xF0abcde\x03\xF0", "SAT>CQ 10 f0 616263646503f0"},
		{"no last bit, and no UI", cq + satNotLast + "\x00\xF0\x01\x02\x03\x04\x06\x08", "SAT>CQ 00 00 00f0010203040608"},
		{"path cut short", cq + satNotLast + sat, "SAT>CQ 00 00 a682a8404040e1"},
		{"nine digipeaters", cq + strings.Repeat(satNotLast, 9) + sat + "\x03\xF0", "SAT>CQ" + strings.Repeat(",SAT", 8) + " 00 00 a682a8404040e103f0"},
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

func TestNoPathLosesAReadableSender(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for range 100_000 {
		data := []byte(cq + address("SAT", byte(random.Uint32())&0xE1))
		for range random.IntN(10) {
			hop := []byte(address([]string{"", "WIDE1", "a-b"}[random.IntN(3)], byte(random.Uint32())))
			hop[random.IntN(7)] ^= byte(random.Uint32()) * byte(random.IntN(2))
			data = append(data, hop[:7-random.IntN(8)/7]...)
		}
		data = append(data, []string{"\x03\xF0x", "\x00", "\xFF\xFF"}[random.IntN(3)]...)
		if f, err := Parse(data); err != nil || f.Source.String() != "SAT" {
			t.Fatalf("%x: %s, %v", data, monitor(f), err)
		}
	}
}

func TestRealSatellitesSendersAreRead(t *testing.T) {
	text, err := os.ReadFile(testenv.Shared(t, "data/frames/frames.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range bytes.Lines(text) {
		var row struct{ Satellite, Sender, Hex string }
		if err := json.Unmarshal(line, &row); err != nil {
			t.Fatal(err)
		}
		// The list gives no sender for unshifted callsigns.
		row.Sender = cmp.Or(row.Sender, map[string]string{"QBEE": "ON01SE", "SNUGLITE": "DS0DH"}[row.Satellite])
		if f, _ := Parse([]byte(unhex(row.Hex))); f.Source.Call != row.Sender {
			t.Errorf("%s: the sender is %q, want %q", row.Satellite, f.Source.Call, row.Sender)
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
