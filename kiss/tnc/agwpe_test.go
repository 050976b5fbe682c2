package tnc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/sidsd/sidsd/kiss"
)

func agwMessage(port, kind byte, length uint32, body string) string {
	header := [36]byte{0: port, 4: kind}
	binary.LittleEndian.PutUint32(header[28:], length)
	return string(header[:]) + body
}

func decodeAGW(r io.Reader) (frames []kiss.Frame, faults error) {
	for decoder := newAGWDecoder(r); ; {
		frame, err := decoder.Next()
		var damage *kiss.DamageError
		if faults = errors.Join(faults, err); err == nil {
			frame.Data = bytes.Clone(frame.Data)
			frames = append(frames, frame)
		} else if !errors.As(err, &damage) {
			return frames, faults
		}
	}
}

func TestAGWPEFaults(t *testing.T) {
	for stream, want := range map[string]error{
		agwMessage(0, 'K', 0xFFFFFFFF, ""):      errNotAGWPE,
		agwMessage(0, 'K', kiss.MaxFrame+2, ""): errNotAGWPE,
		strings.Repeat("\xC0\x00\x88\x88", 20):  errNotAGWPE,
		agwMessage(0, 'K', 0, ""):               kiss.ErrEmpty,
		agwMessage(0, 'K', 1, "\x00"):           kiss.ErrEmpty,
		agwMessage(0, 'K', 9, "\x00cut"):        kiss.ErrTruncated,
	} {
		if frames, err := decodeAGW(strings.NewReader(stream)); len(frames) > 0 || !errors.Is(err, want) {
			t.Errorf("%q gave %v, %v; want %v", stream, frames, err, want)
		}
	}
}

func TestAGWPEGivesRawFramesOnly(t *testing.T) {
	random := rand.New(rand.NewPCG(36, 28))
	for range 200 {
		var stream string
		var want []kiss.Frame
		for range random.IntN(8) {
			port, kind, data := byte(random.IntN(100)), "KKUTR"[random.IntN(5)], make([]byte, 1+random.IntN(300))
			for i := range data {
				data[i] = byte(random.Uint32())
			}
			if kind == 'K' {
				want = append(want, kiss.Frame{Port: int(port), Data: data, Offset: int64(len(stream))})
			}
			stream += agwMessage(port, kind, uint32(1+len(data)), "\x00"+string(data))
		}
		if got, err := decodeAGW(iotest.HalfReader(strings.NewReader(stream))); !reflect.DeepEqual(got, want) || !errors.Is(err, io.EOF) {
			t.Fatalf("got %v, %v; want %v", got, err, want)
		}
	}
}

func FuzzAGWPE(f *testing.F) {
	f.Add(agwMessage(1, 'R', 2, "hi") + agwMessage(1, 'K', 3, "\x10AB"))
	f.Fuzz(func(t *testing.T, stream string) {
		frames, _ := decodeAGW(strings.NewReader(stream))
		if split, _ := decodeAGW(iotest.OneByteReader(strings.NewReader(stream))); !reflect.DeepEqual(frames, split) {
			t.Fatalf("whole: %v; split: %v", frames, split)
		}
		for _, frame := range frames {
			if at := stream[frame.Offset:]; at[4] != 'K' || len(frame.Data) == 0 || !strings.HasPrefix(at[37:], string(frame.Data)) {
				t.Fatalf("invented %v", frame)
			}
		}
	})
}
