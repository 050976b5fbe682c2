package foresail

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"slices"
	"testing"

	tm "github.com/sidsd/sidsd/internal/telemetry"
)

func frame1p(flags byte, payload []byte) []byte {
	frame := slices.Concat([]byte(prefix), []byte{flags, 1, 2, 5, 0x44, 0, 250, 0, 9}, payload)
	if flags&0x08 != 0 {
		frame = append(frame, "tag!"...)
	}
	if flags&0x10 != 0 {
		frame = binary.BigEndian.AppendUint32(frame, crc32.ChecksumIEEE(frame))
	}
	return frame
}

func frame1(flags byte, payload []byte) []byte {
	frame := slices.Concat([]byte(prefix), []byte{flags, 5, 1, 0, 0x54, 0, 250, 0, 9}, payload)
	if flags&0x08 != 0 {
		frame = append(frame, "longtag!"...)
	}
	return frame
}

func pus(service, subtype byte, data []byte) []byte {
	header := binary.BigEndian.AppendUint16([]byte{0x0B, 0x34, 0x0B, 0x34}, uint16(3+len(data)))
	return slices.Concat(header, []byte{0x10, service, subtype}, data)
}

func housekeeping(subtype byte, size, at int, data ...byte) []byte {
	body := make([]byte, 4+size)
	copy(body[4+at:], data)
	return pus(3, subtype, body)
}

// The repeater example of the operator's interface document, with its FCS.
const hello = "\x84\x8a\x82\x86\x9e\x9c\x60\x9e\x90\x64\x8c\x62\xa6\x77\x03\xf0Hello world\x1c\x14"

var staleFCS = []byte(hello[:len(hello)-2] + "\x00\x14")

var examples = []struct {
	frame                      []byte
	satellite, kind, key, text string
}{
	{frame1p(9, housekeeping(2, 38, 20, 0xF6, 0xFF)), "Foresail-1p", "obc", "arbiter_temp_c", "-1.0"},
	{frame1(0x29, housekeeping(2, 36, 8, 255)), "Foresail-1", "obc", "heap_free_pct", "100.0"},
	{frame1p(9, housekeeping(3, 110, 56, 0xFE, 0xFF)), "Foresail-1p", "eps", "batt_ma", "-2"},
	{frame1p(9, housekeeping(3, 110, 94, 7)), "Foresail-1p", "eps", "pate_batt_max_ma", "7"},
	{frame1(0x28, housekeeping(3, 128, 126, 0x88, 0x13)), "Foresail-1", "eps", "heater_pct", "100.0"},
	{frame1p(9, housekeeping(4, 56, 44, 11)), "Foresail-1p", "uhf", "mcu_temp_c", "1.1"},
	{frame1(0x29, housekeeping(4, 40, 37, 66)), "Foresail-1", "uhf", "last_rssi_dbm", "-45"},
	{frame1p(9, housekeeping(5, 79, 30, 0, 0, 8, 0x80, 0x0C)), "Foresail-1p", "adcs", "quaternion_2", "-0.707"},
	{frame1p(9, housekeeping(5, 79, 30, 0x80, 0, 8, 0x80, 0x0C)), "Foresail-1p", "adcs", "quaternion_3", "1.000"},
	{frame1p(9, housekeeping(5, 79, 77, 50)), "Foresail-1p", "adcs", "sun_z", "0.50"},
	{frame1(0x29, housekeeping(5, 58, 54, 0, 0, 0x80, 0x3F)), "Foresail-1", "adcs", "quaternion_w", "1.0000"},
	{frame1p(9, housekeeping(6, 2, 0, 1, 2)), "Foresail-1p", "deployment", "body_hex", "0102"},
	{frame1p(8, pus(4, 1, []byte{0, 0, 0, 1, 3, 0xF3})), "Foresail-1p", "event", "rid", "1011"},
	{frame1p(8, pus(1, 7, []byte{0, 9, 0, 1})), "Foresail-1p", "ack", "tc_packet_id", "9"},
	{frame1p(9, pus(6, 7, []byte("\x01\x00\x00\x00\x02crc!a.txt\x00"))), "Foresail-1p", "file", "file_name", "a.txt"},
	{frame1p(9, pus(6, 13, []byte("\x01\x00\x00hi"))), "Foresail-1p", "file-block", "data_hex", "6869"},
	{frame1p(9, pus(135, 1, []byte{7})), "Foresail-1p", "unknown", "body_hex", "07"},
	{frame1p(0x13, staleFCS), "Foresail-1p", "repeater", "fcs_ok", "false"},
	{frame1p(0x03, []byte(hello)), "Foresail-1p", "repeater", "src_ssid", "11"},
	{frame1(0x23, []byte("\x7e"+hello+"\x7e")), "Foresail-1", "repeater", "info", "Hello world"},
	{frame1p(8, nil), "Foresail-1p", "idle", "tdd_remaining", "9"},
}

func TestExamples(t *testing.T) {
	for _, e := range examples {
		reports, err := Decode(e.frame)
		if err != nil {
			t.Fatalf("%s %s: %v", e.satellite, e.kind, err)
		}
		r := reports[0]
		if field, _ := r.Field(e.key); r.Satellite != e.satellite || r.Kind != e.kind || field.Text() != e.text {
			t.Errorf("%s %s has %s = %s, want %s %s with %s", r.Satellite, r.Kind, e.key, field.Text(), e.satellite, e.kind, e.text)
		}
		keys := map[string]bool{}
		for _, field := range r.Fields {
			if keys[field.Key] {
				t.Errorf("%s %s has %s twice", r.Satellite, r.Kind, field.Key)
			}
			keys[field.Key] = true
		}
		if _, ok := Repeated(e.frame); ok != (e.kind == "repeater") {
			t.Errorf("%s %s: Repeated gives %v", e.satellite, e.kind, ok)
		}
		checkTruncations(t, e.frame)
	}
}

// checkTruncations wants an error, and no value that the whole frame lacks.
func checkTruncations(t *testing.T, frame []byte) {
	t.Helper()
	whole, _ := Decode(frame)
	for n := range frame {
		reports, err := Decode(frame[:n:n])
		if err == nil && reports[0].Kind == "idle" && reports[0].Satellite == fs1p.name {
			continue // nothing tells a 1p frame cut just there from an idle one
		}
		if _, repeated := Repeated(frame[:n:n]); err == nil || repeated {
			t.Fatalf("%X passes", frame[:n])
		}
		for _, r := range reports {
			for _, field := range r.Fields {
				if want, _ := whole[0].Field(field.Key); field.Text() != want.Text() || len(r.Fields) > 15 {
					t.Fatalf("%X gives %v", frame[:n], r)
				}
			}
		}
	}
}

func TestNoSequenceNumberConfusesTheGenerations(t *testing.T) {
	for _, e := range examples[len(examples)-3:] {
		frame, at := bytes.Clone(e.frame), map[string]int{fs1p.name: 8, fs1.name: 9}[e.satellite]
		for sequence := range 1 << 16 {
			binary.BigEndian.PutUint16(frame[at:], uint16(sequence))
			if l, err := parseLink(frame); err != nil || l.gen.name != e.satellite {
				t.Fatalf("%X: %v", frame, err)
			}
		}
	}
}

func TestInconsistentFramesAreRefused(t *testing.T) {
	damaged := frame1p(0x13, []byte(hello))
	damaged[len(damaged)-1]++
	for name, frame := range map[string][]byte{
		"wrong CRC-32":         damaged,
		"wrong FCS, no CRC-32": frame1p(0x03, staleFCS),
		"wrong FCS":            frame1(0x23, slices.Concat([]byte{0x7E}, staleFCS, []byte{0x7E})),
		"the other's table":    frame1p(9, housekeeping(3, 128, 0)),
		"a byte too many":      append(frame1p(9, housekeeping(2, 38, 0)), 0),
		"no time":              frame1p(9, pus(3, 2, nil)),
		"oversized block":      frame1p(9, pus(6, 13, make([]byte, 164))),
	} {
		_, repeated := Repeated(frame)
		if _, err := Decode(frame); err == nil || errors.Is(err, tm.ErrForeign) || repeated {
			t.Errorf("%s: %v, repeated %v", name, err, repeated)
		}
	}
}

func TestForeignFramesCostNothing(t *testing.T) {
	frame := []byte(hello)
	if _, err := Decode(frame); !errors.Is(err, tm.ErrForeign) {
		t.Error(err)
	}
	if n := testing.AllocsPerRun(10, func() { Repeated(frame) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func FuzzDecode(f *testing.F) {
	for _, e := range examples {
		f.Add(e.frame, examples[15].frame)
	}
	f.Fuzz(func(t *testing.T, frame, other []byte) {
		before := bytes.Clone(frame)
		reports, err := Decode(frame)
		if _, ok := Repeated(frame); ok != (err == nil && reports[0].Kind == "repeater") {
			t.Errorf("Repeated gives %v, and Decode %v, %v", ok, reports, err)
		}
		var files Files
		files.Add(frame)
		files.Add(other)
		checkFiles(t, files.All())
		if !bytes.Equal(frame, before) {
			t.Error("the frame was changed")
		}
	})
}
