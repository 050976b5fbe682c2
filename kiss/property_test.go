package kiss_test

import (
	"bytes"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/kiss"
)

// awkwardBytes are random, but rich in the bytes that KISS gives a meaning.
func awkwardBytes(random *rand.Rand, n int) []byte {
	const special = "\xC0\xDB\xDC\xDD\x00\x09"
	data := make([]byte, n)
	for i := range data {
		if data[i] = byte(random.Uint32()); random.IntN(2) == 0 {
			data[i] = special[random.IntN(len(special))]
		}
	}
	return data
}

func randomFrame(random *rand.Rand) kiss.Frame {
	f := kiss.Frame{Port: random.IntN(16), Data: awkwardBytes(random, 1+random.IntN(300))}
	if random.IntN(2) == 0 {
		f.Time = time.UnixMilli(random.Int64N(1 << 42)).UTC()
	}
	return f
}

// appendExpected encodes f, and says how the decoder should describe it.
func appendExpected(stream []byte, f kiss.Frame) ([]byte, string) {
	stream = kiss.Append(stream, f)
	f.Offset = int64(bytes.LastIndexByte(stream[:len(stream)-1], 0xC0))
	return stream, describe(f)
}

func checkSplits(t *testing.T, stream []byte, random *rand.Rand) {
	t.Helper()
	whole, source := events(t, bytes.NewReader(stream)), bytes.NewReader(stream)
	split := events(t, readerFunc(func(p []byte) (int, error) { return source.Read(p[:random.IntN(9)]) }))
	if !slices.Equal(whole, split) {
		t.Fatalf("stream %x\nwhole %q\nsplit %q", stream, whole, split)
	}
}

func TestSplitsDoNotMatter(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		checkSplits(t, awkwardBytes(random, 400), random)
	}
}

func TestRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var stream []byte
	want := make([]string, 5000)
	for i := range want {
		stream, want[i] = appendExpected(stream, randomFrame(random))
	}
	if !slices.Equal(events(t, bytes.NewReader(stream)), want) {
		t.Error("the decoded frames differ from the encoded ones")
	}
}

func TestFrameAfterNoiseIsWhole(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 2000 {
		stream, want := appendExpected(awkwardBytes(random, random.IntN(100)), randomFrame(random))
		if got := events(t, bytes.NewReader(stream)); len(got) == 0 || got[len(got)-1] != want {
			t.Fatalf("stream %x\ngot %q\nwant last %q", stream, got, want)
		}
	}
}

func FuzzDecoder(f *testing.F) {
	f.Add([]byte("cmd:"+stamp+"\xDB\xDCA\xC0\x00\xDB\xC0\x00"), uint64(1))
	f.Fuzz(func(t *testing.T, stream []byte, seed uint64) {
		checkSplits(t, stream, rand.New(rand.NewPCG(seed, 0)))
	})
}

func FuzzRoundTrip(f *testing.F) {
	f.Add([]byte("\xC0\xDB"), uint8(12), uint32(0xC0DB))
	f.Fuzz(func(t *testing.T, data []byte, port uint8, seconds uint32) {
		if len(data) == 0 || len(data) > kiss.MaxFrame {
			t.Skip()
		}
		stream, want := appendExpected(nil, kiss.Frame{Port: int(port % 16), Data: data, Time: time.Unix(int64(seconds), 0).UTC()})
		if got := strings.Join(events(t, bytes.NewReader(stream)), "|"); got != want {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}

// endless repeats a thousand timestamped frames of 200 random bytes.
func endless() (r io.Reader, bytesPerFrame int64) {
	random, data := rand.NewChaCha8([32]byte{}), make([]byte, 200)
	var stream []byte
	for i := range int64(1000) {
		_, _ = random.Read(data)
		stream = kiss.Append(stream, kiss.Frame{Data: data, Time: time.Unix(1.7e9+i, 0)})
	}
	at := 0
	return readerFunc(func(p []byte) (int, error) {
		n := copy(p, stream[at:])
		at = (at + n) % len(stream)
		return n, nil
	}), int64(len(stream) / 1000)
}

func TestNextDoesNotAllocate(t *testing.T) {
	r, _ := endless()
	d := kiss.NewDecoder(r)
	if n := testing.AllocsPerRun(1000, func() { _, _ = d.Next() }); n != 0 {
		t.Errorf("%v allocations a frame", n)
	}
}

func BenchmarkDecoder(b *testing.B) {
	r, size := endless()
	d := kiss.NewDecoder(r)
	b.SetBytes(size)
	b.ReportAllocs()
	for b.Loop() {
		if _, err := d.Next(); err != nil {
			b.Fatal(err)
		}
	}
}
