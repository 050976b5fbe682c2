package kiss

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
)

// sealed is an unescaped frame, from its type byte to its checksum.
func sealed(kind Checksum, port int, data []byte) []byte {
	body := append([]byte{byte(port << 4)}, data...)
	if kind == SMACK {
		body[0] |= 0x80
		crc := smackCRC(body[0], data)
		return append(body, byte(crc), byte(crc>>8))
	}
	var sum byte
	for _, b := range body {
		sum ^= b
	}
	return append(body, sum)
}

func decodeChecked(kind Checksum, bodies ...[]byte) (frames []Frame, faults []error) {
	var stream []byte
	for _, body := range bodies {
		stream = appendFrame(stream, body[0], body[1:])
	}
	decoder := NewDecoder(bytes.NewReader(stream))
	decoder.Checksum = kind
	for {
		var damage *DamageError
		switch frame, err := decoder.Next(); {
		case err == nil:
			frame.Data = bytes.Clone(frame.Data)
			frames = append(frames, frame)
		case errors.As(err, &damage):
			faults = append(faults, damage.Err)
		default:
			return frames, faults
		}
	}
}

func TestCRCHasTheCheckValueOfARC(t *testing.T) {
	if got := smackCRC('1', []byte("23456789")); got != 0xBB3D {
		t.Errorf("got %04X", got)
	}
}

func TestChecksumCases(t *testing.T) {
	for _, c := range []struct {
		kind       Checksum
		body, want string
		fault      error
	}{
		{BPQ, "\x10AB\x13", "AB", nil},
		{BPQ, "\x10AB\x03", "", ErrChecksum},
		{BPQ, "\x00", "", ErrChecksum},
		{BPQ, "\x00\x00", "", ErrEmpty},
		// E3069283 is the published CRC-32C of "123456789".
		{CSP, "\x00123456789\xE3\x06\x92\x83", "123456789", nil},
		{CSP, "\x00head123456789\xE3\x06\x92\x83", "head123456789", nil},
		{CSP, "\x00header123456789\xE3\x06\x92\x83", "header123456789", nil},
		{CSP, "\x00head123456780\xE3\x06\x92\x83", "", ErrChecksum},
		{CSP, "\x00123456789\x83\x92\x06\xE3", "", ErrChecksum},
		{CSP, "\x00abc", "", ErrChecksum},
		{SMACK, "\x00plain", "plain", nil},
		{SMACK, "\x80A", "", ErrChecksum},
		{SMACK, string(sealed(SMACK, 0, nil)), "", ErrEmpty},
	} {
		frames, faults := decodeChecked(c.kind, []byte(c.body))
		if len(frames)+len(faults) != 1 || len(frames) == 1 && string(frames[0].Data) != c.want || len(faults) == 1 && !errors.Is(faults[0], c.fault) {
			t.Errorf("%q gave %v and %v", c.body, frames, faults)
		}
	}
}

func TestNoFlippedBitGetsThrough(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 8))
	for range 200 {
		kind, port, data := SMACK+Checksum(random.IntN(2)), random.IntN(8), make([]byte, 1+random.IntN(40))
		for i := range data {
			data[i] = byte(random.Uint32())
		}
		good := sealed(kind, port, data)
		for _, bit := range []int{7, random.IntN(8), random.IntN(8 * len(good)), random.IntN(8 * len(good))} {
			bad := slices.Clone(good)
			bad[bit/8] ^= 1 << (bit % 8)
			frames, _ := decodeChecked(kind, good, bad, good)
			if len(frames) != 2 || frames[1].Port != port || !bytes.Equal(frames[1].Data, data) {
				t.Fatalf("kind %d, bit %d of %X: got %v", kind, bit, good, frames)
			}
		}
	}
}

func FuzzChecksum(f *testing.F) {
	f.Add(sealed(SMACK, 4, []byte("\xC0\xDB")))
	f.Add(sealed(BPQ, 12, []byte("data")))
	f.Fuzz(func(t *testing.T, body []byte) {
		if len(body) == 0 {
			return
		}
		for _, kind := range []Checksum{SMACK, BPQ} {
			frames, _ := decodeChecked(kind, body)
			for _, frame := range frames {
				want := sealed(kind, frame.Port, frame.Data)
				if kind == SMACK && body[0] < 0x80 {
					want = append([]byte{byte(frame.Port << 4)}, frame.Data...)
				}
				if !bytes.Equal(want, body) {
					t.Fatalf("kind %d: %X gave %v", kind, body, frame)
				}
			}
		}
	})
}
