package wod

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	tm "github.com/sidsd/sidsd/internal/telemetry"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

const epoch = 943574405

func u16(n int) []byte { return le.AppendUint16(nil, uint16(n)) }
func u32(n int) []byte { return le.AppendUint32(nil, uint32(n)) }

func countAt(sample, channel int) int { return (100*sample + channel) % 4096 }

func uosat3File(channels []int, samples int) []byte {
	data := slices.Concat(u32(epoch), u32(epoch+30*samples), u16(30), []byte{byte(len(channels))})
	for _, number := range channels {
		data = append(data, byte(number))
	}
	for k := range samples {
		for _, number := range channels {
			data = append(data, u16(countAt(k, number))...)
		}
	}
	return data
}

func extendedFile(channels []int, samples int) []byte {
	data := slices.Concat(extendedMagic, []byte("TMSAT-1\x00\x00\x00\x00\x00\x01"), make([]byte, 30),
		u32(epoch), u16(0), u32(epoch+30*samples), u16(0), u16(30), u32(0), u16(len(channels)))
	for _, number := range channels {
		data = slices.Concat(data, u16(2), u16(number), u16(0x200))
	}
	for k := range samples {
		data = slices.Concat(data, u32(epoch+30*k), u16(0))
		for _, number := range channels {
			data = append(data, u16(countAt(k, number))...)
		}
	}
	return data
}

func wrap(fileType byte, source string, body []byte) []byte {
	item := func(id int, data []byte) []byte { return slices.Concat(u16(id), []byte{byte(len(data))}, data) }
	sum := 0
	for _, b := range body {
		sum += int(b)
	}
	head := func(size int) []byte {
		return slices.Concat([]byte{0xAA, 0x55}, item(1, u32(7)), item(4, u32(size+len(body))), item(8, []byte{fileType}),
			item(9, u16(sum)), item(0x0B, u16(size)), item(0x10, []byte(source)), item(0, nil))
	}
	return append(head(len(head(0))), body...)
}

func patched(data []byte, at int, with ...byte) []byte {
	data = slices.Clone(data)
	copy(data[at:], with)
	return data
}

func TestRandomFilesAndEveryTruncation(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 60 {
		channels, samples := random.Perm(256)[:1+random.IntN(12)], 1+random.IntN(6)
		data, size := uosat3File(channels, samples), 2*len(channels)
		if round%2 == 1 {
			data, size = extendedFile(channels, samples), size+6
		}
		if round%3 == 0 {
			data = wrap(3, "", data)
		}
		whole, note, err := read("", data)
		if err != nil || note != "" || len(whole) != 1+samples || !IsFile(data) {
			t.Fatalf("%X: %d reports, %q, %v, IsFile %v", data, len(whole), note, err, IsFile(data))
		}
		for k, report := range whole[1:] {
			if report.Time.Unix() != int64(epoch+30*k) || !slices.EqualFunc(counts(report), channels, func(got int64, number int) bool { return got == int64(countAt(k, number)) }) {
				t.Fatalf("%X: sample %d is %v", data, k, report)
			}
		}
		body := len(data) - samples*size
		for n := range data {
			got, note, err := read("", data[:n])
			if n < body && (err == nil || got != nil) || n >= body && (err != nil || !strings.Contains(note, "cut short") || !reflect.DeepEqual(got, whole[:1+(n-body)/size])) {
				t.Fatalf("%X: %d reports, %q, %v", data[:n], len(got), note, err)
			}
		}
	}
}

func TestIdentification(t *testing.T) {
	other := uosat3File([]int{34, 17}, 1)
	for _, c := range []struct {
		given          string
		data           []byte
		want, evidence string
	}{
		{"", other, Unnamed, "nothing"},
		{"", patched(other, 0, 0xAA, 0x55), Unnamed, "nothing"},
		{"uo22", other, uo22, "you gave"},
		{"", wrap(203, "UOSAT5-11", other), uo22, "PACSAT"},
		{"", uosat3File(uo22Survey, 1), uo22, "channel list"},
		{"", wrap(3, "PFS3", uosat3File(uo22Survey, 1)), "PFS3", "PACSAT"},
		{"UO-22", extendedFile([]int{34}, 1), to31, "in the file"},
	} {
		got, _, err := read(c.given, c.data)
		if err != nil {
			t.Fatal(err)
		}
		evidence, _ := value(got[0], "identified_by").(string)
		if got[1].Satellite != c.want || !strings.Contains(evidence, c.evidence) || (value(got[1], "ch34_v") != nil) != (c.want == uo22) {
			t.Errorf("want %s by %s: %v", c.want, c.evidence, got)
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	plain, extended := uosat3File([]int{1, 2}, 2), extendedFile([]int{1, 2}, 2)
	wrapped := wrap(3, "", plain)
	for want, data := range map[string][]byte{
		"error: before its start":   patched(plain, 7, 0),
		"error: period is 0":        patched(plain, 8, 0),
		"error: no channels":        patched(plain, 10, 0),
		"error: listed twice":       patched(plain, 11, 2),
		"error: unknown flags":      patched(extended, 70, 4),
		"error: sample 1 is at":     patched(extended, 85, 0),
		"error: outside the survey": slices.Concat(plain, make([]byte, 40)),
		"error: of type 9":          wrap(9, "", plain),
		"error: body at byte 5":     patched(wrapped, 28, 5),
		"note: checksum":            patched(wrapped, len(wrapped)-2, 0),
		"note: were not read":       slices.Concat(wrapped, u32(0)),
		"note: 12 bits":             patched(plain, 14, 0x10),
	} {
		_, got, err := read("", data)
		kind, words, _ := strings.Cut(want, ": ")
		if err != nil {
			got = err.Error()
		}
		if (err != nil) != (kind == "error") || !strings.Contains(got, words) {
			t.Errorf("%q, %v, want %s", got, err, want)
		}
	}
}

func TestOthersErrorsComeBack(t *testing.T) {
	data, failure := uosat3File(uo22Survey, 2), errors.New("failure")
	if _, err := ReadFile(bytes.NewReader(data), func(tm.Report) error { return failure }); !errors.Is(err, failure) {
		t.Errorf("callback: %v", err)
	}
	for n := range data {
		r := io.MultiReader(bytes.NewReader(data[:n]), iotest.ErrReader(failure))
		if _, err := ReadFile(r, func(tm.Report) error { return nil }); !errors.Is(err, failure) {
			t.Errorf("reader, after %d bytes: %v", n, err)
		}
	}
}

func TestOtherDataIsNotTaken(t *testing.T) {
	testenv.Slow(t)
	random := rand.NewChaCha8([32]byte{1})
	for round := range 20000 {
		noise := make([]byte, 1+round%400)
		_, _ = random.Read(noise)
		prose, wide := make([]byte, len(noise)), make([]byte, 2*len(noise))
		for i, b := range noise {
			prose[i] = "0123456789 abcdef\n\t,:|-"[b%23]
			wide[2*i+round%2] = prose[i]
		}
		frame := ui("DP0UWG", "CQ", noise)
		for _, data := range [][]byte{noise, prose, wide, frame, append([]byte{0xC0, 0}, frame...), make([]byte, len(noise))} {
			if _, err := NewAO16().Decode(data); IsFile(data) || !errors.Is(err, tm.ErrForeign) {
				t.Fatalf("%X: IsFile %v, Decode %v", data, IsFile(data), err)
			}
		}
	}
}

func TestFalseCountsAllocateLittle(t *testing.T) {
	claim := patched(extendedFile([]int{1}, 0), 68, 0xFF, 0xFF)
	for _, data := range [][]byte{claim, patched(wrap(3, "", claim), 12, 0xFF, 0xFF, 0xFF, 0xFF), patched(uosat3File([]int{1}, 1), 7, 0xFF)} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, _ = read("", data)
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; used > 32<<10 {
			t.Errorf("%d bytes allocated for %X", used, data)
		}
	}
}
