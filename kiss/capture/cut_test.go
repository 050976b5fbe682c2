package capture_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/kiss/capture"
)

// These tests are about files that could be cut into something other than their frames.

func getKISSBlock(f kiss.Frame) string {
	data := kiss.Append(nil, kiss.Frame{Data: f.Data})
	return f.Time.Format("2006-01-02 15:04:05.000") + "\nPacket number 7\n" + numbered("%04X: % X \n", data, 0, 16)
}

func satDumpRecord(f kiss.Frame) string {
	return string(binary.BigEndian.AppendUint16([]byte("\x1A\xCF\xFC\x1D"), uint16(len(f.Data)))) + string(f.Data)
}

func r2cloudRecord(version uint64) func(kiss.Frame) string {
	return func(f kiss.Frame) string {
		var record []byte
		if version > 0 {
			record = binary.BigEndian.AppendUint64(nil, version)
		}
		record = append(binary.BigEndian.AppendUint32(record, uint32(len(f.Data))), f.Data...)
		record = binary.BigEndian.AppendUint64(record, uint64(f.Time.UnixMilli()))
		return string(record) + strings.Repeat("\x00", []int{8, 24, 32, 36, 50}[version])
	}
}

const packetHeader = "\x86\xA2\x40\x40\x40\x40\x60\x88\xA0\x60\xAA\xAE\x8E\xE1\x03\xF0"

// spacePackets returns AX.25 frames with a CCSDS header, whose flags and count are C0 00.
func spacePackets(n int) (frames []kiss.Frame) {
	for i := range n {
		data := append([]byte(packetHeader+"\x08\x71\xC0\x00\x00\x1F"), bytes.Repeat([]byte{byte(i)}, 32)...)
		frames = append(frames, kiss.Frame{Data: data, Time: time.Unix(1.6e9+int64(i), 0).UTC()})
	}
	return frames
}

func written(frames []kiss.Frame, write func(kiss.Frame) string) (text string) {
	for _, frame := range frames {
		text += write(frame)
	}
	return text
}

func onlyWhole(got result, frames []kiss.Frame) bool {
	return !slices.ContainsFunc(got.frames, func(g capture.Frame) bool {
		return !slices.ContainsFunc(frames, func(f kiss.Frame) bool { return bytes.Equal(f.Data, g.Data) })
	})
}

func TestOtherFramingsAreNotCutAtC0(t *testing.T) {
	frames := spacePackets(8)
	for name, write := range map[string]func(kiss.Frame) string{
		"nothing between":       func(f kiss.Frame) string { return string(f.Data) },
		"bare CCSDS packets":    func(f kiss.Frame) string { return string(f.Data[len(packetHeader):]) },
		"two bytes of length":   func(f kiss.Frame) string { return "\x36\x00" + string(f.Data) },
		"packets of text":       func(kiss.Frame) string { return "\x08\x71\xC0\x00\x00\x0FDDDDDDDDDDDDDDDD" },
		"a sync word alone":     func(f kiss.Frame) string { return "\x1A\xCF\xFC\x1D" + string(f.Data) },
		"a later r2cloud":       r2cloudRecord(4),
		"raw payloads in a log": func(f kiss.Frame) string { return "received: q" + string(f.Data[18:]) + "\n" },
		"pcap":                  func(f kiss.Frame) string { return "\xD4\xC3\xB2\xA1" + string(kiss.Append(nil, f)) },
	} {
		if got := read([]byte(written(frames, write)), ""); !errors.Is(got.err, capture.ErrNotCapture) {
			t.Errorf("%s: %v", name, got)
		}
	}
	// KISS that starts and ends inside frames, with one delimiter between two, is known by its callsigns.
	shared := written(frames, func(f kiss.Frame) string {
		return string(kiss.Append(nil, kiss.Frame{Data: f.Data})[1:])
	})
	if got := read([]byte(shared[5:len(shared)-5]), ""); len(got.frames) != 6 || !onlyWhole(got, frames) {
		t.Error(got)
	}
}

func TestAPrefixedFileThatLostBytesGivesNoWrongFrame(t *testing.T) {
	frames := spacePackets(4)
	for _, write := range []func(kiss.Frame) string{satDumpRecord, r2cloudRecord(0), r2cloudRecord(3)} {
		whole := written(frames, write)
		size := len(whole) / len(frames)
		for at := range len(whole) {
			got := read([]byte(whole[:at]), "")
			if len(got.frames) != at/size || !onlyWhole(got, frames) ||
				at > size && len(got.damage) != min(1, at%size) {
				t.Fatalf("cut at %d: %v", at, got)
			}
			got = read([]byte(whole[:at]+whole[at+1:]), "")
			if !onlyWhole(got, frames) || got.err == nil && got.damage == nil {
				t.Fatalf("without byte %d: %v", at, got)
			}
		}
	}
}

func inRows(data []byte, width int, layout string) (text string) {
	for part := range slices.Chunk(data, width) {
		text += fmt.Sprintf(layout+"\n", part)
	}
	return text
}

func TestARowOfHexIsNeverAFrame(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for range 1500 {
		width := []int{8, 16, 20, 24, 30, 32, 40, 64}[rng.IntN(8)]
		layout, between := []string{"%x", "% X", "% #x"}[rng.IntN(3)], []string{"", "\n", "# next\n"}[rng.IntN(3)]
		header, size := []string{packetHeader, "\x82\x92\xA5\x00", ""}[rng.IntN(3)], width+1+rng.IntN(200)
		padded, text := rng.IntN(2) == 0, ""
		if width > 32 && size%width == 0 { // Such rows are just like frames of one size.
			size++
		}
		for range 2 + rng.IntN(6) {
			data := append([]byte(header), noise(rng, size+len(packetHeader))...)[:size]
			if padded && size > 24 {
				clear(data[24:])
			}
			text += inRows(data, width, layout) + between
		}
		if got := read([]byte(text), ""); len(got.frames) > 0 || !strings.Contains(got.String(), "rows of one width") {
			t.Fatalf("%s\ngave %v", text, got)
		}
	}
}

func TestHexThatWasFoldedAtAnyColumnGivesNoPiece(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	for column := 60; column <= 132; column++ {
		for _, layout := range []string{"%X", "% X"} {
			var frames []kiss.Frame
			for range 2 + rng.IntN(4) {
				frames = append(frames, kiss.Frame{Data: append([]byte(packetHeader), noise(rng, 60+rng.IntN(200))...)})
			}
			text := written(frames, func(f kiss.Frame) string {
				return inRows(fmt.Appendf(nil, layout, f.Data), column, "%s")
			})
			if got := read([]byte(text), ""); len(got.frames) > 0 {
				t.Errorf("%s\ngave %v", text, got)
			}
		}
	}
}

func TestCellsThatAreNoWholeFramesAreRefused(t *testing.T) {
	const timed = "2020-01-01 10:00:00,% X"
	for want, write := range map[string]func(kiss.Frame) string{
		"pieces of a KISS": func(f kiss.Frame) string { return inRows(kiss.Append(nil, f), 25, timed) },
		"pieces of frames": func(f kiss.Frame) string { return inRows(f.Data, 16, timed) },
		"type byte":        func(f kiss.Frame) string { return fmt.Sprintf("00%X\n", f.Data) },
	} {
		got := read([]byte(written(spacePackets(3), write)), "")
		if len(got.frames) > 0 || !strings.Contains(got.String(), want) {
			t.Errorf("%s: %v", want, got)
		}
	}
}

func TestWholeFramesAreNotTakenForRows(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	lines := func(header string, sizes ...int) (text string) {
		for _, size := range sizes {
			text += fmt.Sprintf("%X%X\n", header, noise(rng, size-len(header)))
		}
		return text
	}
	for _, text := range []string{
		lines(packetHeader, 32, 32, 20, 32),
		lines(packetHeader, 64, 64) + lines("", 3) + lines(packetHeader, 64, 64),
		lines("\x01\x00", 16, 16, 16),
		lines("", 64, 64, 64),
		lines("\xC0\x00", 40, 40, 40, 40),
		"frame\n" + lines("", 16, 16, 9),
	} {
		if got := read([]byte(text), ""); got.format != capture.HexLines || len(got.frames) < 3 || got.damage != nil {
			t.Errorf("%s\ngave %v", text, got)
		}
	}
}

func TestKISSInHexIsUnwrapped(t *testing.T) {
	frames := spacePackets(3)
	stream := []byte(written(frames, func(f kiss.Frame) string { return string(kiss.Append(nil, f)) }))
	cell := func(f kiss.Frame) []byte { return kiss.Append(nil, kiss.Frame{Data: f.Data}) }
	for _, text := range []string{
		inRows(stream, 30, "%x"), inRows(stream, 16, "% X"), inRows(stream, 1000, "%X"),
		written(frames, func(f kiss.Frame) string { return fmt.Sprintf("%X\n", kiss.Append(nil, f)) }),
		written(frames, func(f kiss.Frame) string {
			return fmt.Sprintf("%s,% X\n", f.Time.Format(time.RFC3339), cell(f))
		}),
		written(frames, func(f kiss.Frame) string {
			return fmt.Sprintf(`{"time": %d, "frame": "%X"}`+"\n", f.Time.Unix(), cell(f))
		}),
		strings.ReplaceAll(written(frames, getKISSBlock), ": ", ":\u00A0"),
		written(frames, func(f kiss.Frame) string { return getKISSBlock(f) + "0040: \n\n" }),
	} {
		if got := read([]byte(text), ""); !same(got.frames, frames) || got.damage != nil || got.err != nil {
			t.Errorf("%s\ngave %v", text, got)
		}
	}
	rows := strings.SplitAfter(inRows(stream, 16, "% X"), "\n")
	rows[6] = "z" + rows[6]
	got := read([]byte(strings.Join(rows, "")), "")
	if !same(got.frames, []kiss.Frame{frames[0], frames[2]}) || !strings.Contains(got.String(), "! line 7: ") {
		t.Errorf("with a damaged row: %v", got)
	}
}

func TestATableThatEmailBrokeIsRefused(t *testing.T) {
	text := written(spacePackets(3), func(f kiss.Frame) string {
		return inRows(fmt.Appendf(nil, "2020-01-01 10:00:00,%X", f.Data), 72, "%s")
	})
	if got := read([]byte(text), ""); len(got.frames) > 0 || !strings.Contains(got.String(), "several lines") {
		t.Error(got)
	}
}

func TestSatNOGSRowsAreKnownInEveryForm(t *testing.T) {
	const at = "2018-10-22T01:59:41Z"
	for _, text := range []string{
		`{"sat_id":"A","app_source":"sids","frame":"82A0","observer":"DL0TST-JN49lr","timestamp":"` + at + `"}`,
		"[\n" + `{"frame":"82A0","observer":"DL0TST-JN49lr","timestamp":"` + at + `"}` + "\n]",
		",norad_cat_id,app_source,frame,observer,timestamp,version\n0,,sids,82A0,DL0TST-JN49lr," + at + ",",
		"time,frame,id,who\n2018-10-22 01:59:41,82A0,123,DL0TST-JN49lr",
	} {
		want := `SatNOGS DB export / 82A0 2018-10-22 01:59:41 0 "DL0TST" 0 false`
		if got := read([]byte(text), "").String(); got != want {
			t.Errorf("%s\ngave %s", text, got)
		}
	}
}
