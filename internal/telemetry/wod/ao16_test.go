package wod

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func ui(from, to string, info []byte) []byte {
	frame := fmt.Appendf(nil, "%-6s0%-6s0", to, from)
	for i := range frame {
		frame[i] <<= 1
	}
	frame[13] |= 1
	return slices.Concat(frame, []byte{0x03, 0xF0}, info)
}

// packet has records of six channels.
func packet(seconds ...int) (data []byte) {
	for k, second := range seconds {
		data = append(data, u32(epoch+second)...)
		for i := range 6 {
			data = append(data, byte(k+i))
		}
	}
	return data
}

func TestAO16(t *testing.T) {
	list, records := []byte("WOD: 262728292B2D\r"), packet(0, 10, 20, 30)
	to := func(destination string, info []byte) []byte { return ui("PACSAT", destination, info) }
	for name, c := range map[string]struct {
		frames [][]byte
		want   string
	}{
		"framed":         {[][]byte{to("WODCH", list), to("WOD", records)}, "4 AO-16 ch38 Array current -X"},
		"bare":           {[][]byte{list, records}, "4 AO-16 ch38"},
		"one record":     {[][]byte{list, to("WOD", records[:10])}, "1 AO-16 ch38"},
		"jitter":         {[][]byte{list, to("WOD", packet(0, 11, 20, 31))}, "4 AO-16 ch38"},
		"no list":        {[][]byte{records}, "4 AO-16 col1 Column 1"},
		"jitter, alone":  {[][]byte{to("WOD", packet(0, 11, 20, 31))}, "do not settle"},
		"one, alone":     {[][]byte{to("WOD", records[:10])}, "do not settle"},
		"two, bare":      {[][]byte{list, records[:20]}, "not this satellite"},
		"cut":            {[][]byte{list, records[:37]}, "record 4 is short by 3"},
		"double list":    {[][]byte{[]byte("WOD: 0102030405060708090A0B0C0D0E0F10"), records}, "times show 6"},
		"short list":     {[][]byte{[]byte("WOD: 01"), records}, "another survey's"},
		"damaged list":   {[][]byte{list, []byte("WOD: 262"), records}, "4 AO-16 col1"},
		"another sender": {[][]byte{list, ui("LUSAT", "WOD", records)}, "4 LUSAT col1"},
		"another's list": {[][]byte{ui("LUSAT", "WODCH", list), ui("LUSAT", "WOD", records)}, "4 LUSAT ch38 Channel 38"},
		"another format": {[][]byte{ui("N0CALL", "WOD", []byte("hello"))}, "not this satellite"},
	} {
		decoder, got := NewAO16(), ""
		for _, frame := range c.frames {
			if reports, err := decoder.Decode(frame); err != nil {
				got = err.Error()
			} else {
				got = fmt.Sprintf("%d %s %s %s", len(reports), reports[0].Satellite, reports[0].Fields[0].Key, reports[0].Fields[0].Label)
			}
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
}

func TestRecordSizeIsInferredAtEveryTruncation(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		channels, step, records := 1+random.IntN(20), 1+random.IntN(600), 3+random.IntN(8)
		var data []byte
		for k := range records {
			data = append(data, u32(epoch+k*step)...)
			for range channels {
				data = append(data, byte(random.Uint32()))
			}
		}
		for n := range len(data) + 1 {
			reports, err := NewAO16().Decode(data[:n])
			size := timeSize + channels
			if whole := n%size == 0 && n >= 3*size; whole != (err == nil) || IsFile(data[:n]) || whole && (len(reports) != n/size || len(reports[0].Fields) != channels) {
				t.Fatalf("%X with %d channels: %d reports, %v", data[:n], channels, len(reports), err)
			}
		}
	}
}
