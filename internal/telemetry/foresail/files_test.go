package foresail

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// send gives a file's description and then its blocks.
func send(index byte, name string, data []byte, order binary.AppendByteOrder, first int) [][]byte {
	d := order.AppendUint32(order.AppendUint32([]byte{index}, uint32(len(data))), crc32.ChecksumIEEE(data))
	frames := [][]byte{frame1p(9, pus(6, 7, append(d, name...)))}
	for chunk := range slices.Chunk(data, 160) {
		number := order.AppendUint16([]byte{index}, uint16(first+len(frames)-1))
		frames = append(frames, frame1p(9, pus(6, 13, append(number, chunk...))))
	}
	return frames
}

func random(rng *rand.Rand, size int) []byte {
	data := make([]byte, size)
	for i := range data {
		data[i] = byte(rng.Uint32())
	}
	return data
}

func receive(t *testing.T, frames ...[][]byte) []File {
	t.Helper()
	var files Files
	for _, frame := range slices.Concat(frames...) {
		frame = bytes.Clone(frame)
		files.Add(frame)
		clear(frame)
	}
	all := files.All()
	checkFiles(t, all)
	return all
}

var portable = regexp.MustCompile(`^[\w+]([\w.+-]{0,120}[\w+-])?$`)

func checkFiles(t *testing.T, all []File) {
	t.Helper()
	seen := map[string]bool{}
	for _, f := range all {
		name := strings.ToLower(f.Name)
		if !portable.MatchString(name) || deviceName.MatchString(name) || seen[name] {
			t.Errorf("the name %q is unsafe or taken", f.Name)
		}
		seen[name] = true
		if f.Complete != (f.Problem == "") || f.Complete != (f.Data != nil) || f.Complete && (len(f.Data) != f.Size || f.Missing != "") {
			t.Errorf("inconsistent: %+v", f)
		}
	}
}

func TestFilesShuffledRepeatedAndReusingAnIndex(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 1))
		order := []binary.AppendByteOrder{binary.BigEndian, binary.LittleEndian}[rng.IntN(2)]
		first := rng.IntN(2)
		var want, stream [][]byte
		for n := range 1 + rng.IntN(4) {
			want = append(want, random(rng, rng.IntN(6000)))
			frames := send(byte(rng.IntN(2)), fmt.Sprint(n), want[n], order, first)
			for range rng.IntN(10) {
				frames = append(frames, frames[rng.IntN(len(frames))])
			}
			rng.Shuffle(len(frames), func(i, j int) { frames[i], frames[j] = frames[j], frames[i] })
			stream = append(stream, frames...)
		}
		if all := receive(t, stream); !slices.EqualFunc(all, want, func(f File, data []byte) bool { return f.Complete && bytes.Equal(f.Data, data) }) {
			t.Fatalf("seed %d: the %d files are not the %d sent", seed, len(all), len(want))
		}
	}
}

func TestFilesWithDamagedBlocks(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 2))
		data := random(rng, 1000+rng.IntN(5000))
		frames := send(1, "a", data, binary.BigEndian, 0)
		var bad [][]byte
		for range 1 + rng.IntN(8) {
			frame := bytes.Clone(frames[1+rng.IntN(len(frames)-1)])
			frame[len(frame)-5] ^= byte(1 + rng.IntN(255))
			bad = append(bad, frame)
		}
		only := slices.Clone(frames)
		only[1+int(binary.BigEndian.Uint16(bad[0][26:]))] = bad[0]
		if f := receive(t, only)[0]; f.Complete || !strings.Contains(f.Problem, "CRC") {
			t.Fatalf("seed %d: %q", seed, f.Problem)
		}
		frames = append(frames, bad...)
		rng.Shuffle(len(frames), func(i, j int) { frames[i], frames[j] = frames[j], frames[i] })
		if f := receive(t, frames)[0]; !bytes.Equal(f.Data, data) {
			t.Fatalf("seed %d: %q", seed, f.Problem)
		}
	}
}

func TestMissingBlocks(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	data := random(rng, 1900)
	a, earlier := send(1, "a", data, binary.BigEndian, 0), send(1, "b", random(rng, 1900), binary.BigEndian, 0)
	some := slices.Concat(a[1:4], a[5:8], a[11:])
	for _, all := range [][]File{receive(t, a[:1], some), receive(t, some, a[:1]), receive(t, earlier, some, a[:1])[1:], receive(t, some)} {
		if len(all) != 1 || all[0].Missing != "3, 7-9" || all[0].Size != map[string]int{"a": 1900, "transfer-1": -1}[all[0].Name] {
			t.Errorf("%+v", all)
		}
	}
	again := send(2, "a", data, binary.BigEndian, 0)
	if all := receive(t, a[:1], some, again[:11]); len(all) != 1 || !bytes.Equal(all[0].Data, data) {
		t.Errorf("sent again under another index: %+v", all)
	}
}

func TestNamesFromTheAir(t *testing.T) {
	var frames [][]byte
	air := []string{"", ".", "..", "../../etc/passwd", `C:\x`, ".hidden", "NUL.txt", "a.txt", "A.TXT", "a-2.txt", "b. ", "\x1b\xff", strings.Repeat("x", 190)}
	for _, name := range air {
		frames = append(frames, send(1, name, []byte("x"), binary.BigEndian, 0)...)
	}
	if all := receive(t, frames); len(all) != len(air) || all[3].Name != "etc_passwd" || all[6].Name != "_NUL.txt" || all[8].Name != "A-2.TXT" {
		t.Errorf("%+v", all)
	}
}

func TestClaimedSizesCostNoMemory(t *testing.T) {
	var files Files
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for i, size := range []uint32{maxFileSize, 1<<32 - 1} {
		files.Add(frame1p(9, pus(6, 7, append(binary.BigEndian.AppendUint32([]byte{byte(i)}, size), "crc!big"...))))
	}
	files.Add(frame1p(9, pus(6, 13, append([]byte{0, 0xFF, 0xFF}, make([]byte, 160)...))))
	all := files.All()
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > 50_000 || all[0].Missing != "0-65534" || all[1].Complete {
		t.Errorf("%d bytes for %+v", used, all)
	}
}
