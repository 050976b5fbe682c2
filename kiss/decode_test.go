package kiss_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/kiss"
)

const stamp = "\xC0\x09\x00\x00\x01\x87\xE0\x8C\xCA\xCD\xC0"

var damageNames = map[error]string{
	kiss.ErrEscape: "escape", kiss.ErrTooLong: "long", kiss.ErrTruncated: "truncated", kiss.ErrEmpty: "empty",
}

func describe(f kiss.Frame) string {
	text := fmt.Sprintf("%d: port %d %x", f.Offset, f.Port, f.Data)
	if !f.Time.IsZero() {
		text += " " + f.Time.Format(time.RFC3339Nano)
	}
	return text
}

// events describes each frame and each damage up to the end of r.
func events(t testing.TB, r io.Reader) (list []string) {
	t.Helper()
	var damage *kiss.DamageError
	for d := kiss.NewDecoder(r); ; {
		switch frame, err := d.Next(); {
		case err == nil:
			list = append(list, describe(frame))
		case errors.As(err, &damage):
			list = append(list, fmt.Sprintf("%d: %s", damage.Offset, damageNames[errors.Unwrap(err)]))
		case errors.Is(err, io.EOF):
			return list
		default:
			t.Fatal(err)
		}
	}
}

func TestDecode(t *testing.T) {
	const a = "\xC0\x00A\xC0"
	full := strings.Repeat("A", kiss.MaxFrame)
	for _, c := range []struct{ name, stream, want string }{
		{"nothing", "", ""},
		{"no delimiter", "\x00AB", ""},
		{"joined mid-frame", "\x00B\xDB" + a, "3: port 0 41"},
		{"shared delimiter", a + "\x10B\xC0", "0: port 0 41|3: port 1 42"},
		{"runs of delimiters", "\xC0\xC0" + a + "\xC0", "2: port 0 41"},
		{"escapes", "\xC0\x00\xDB\xDC\xDB\xDD\xDC\xDD\xC0", "0: port 0 c0dbdcdd"},
		{"port 12", "\xC0\xDB\xDCA\xC0", "0: port 12 41"},
		{"other commands", "\xC0\xFF\xC0\x0CAB\xC0\x01A\xC0", ""},
		{"bad escapes", "\xC0\x00\xDBA\xDBB" + a, "0: escape|6: port 0 41"},
		{"escaped delimiter", "\xC0\x00B\xDB" + a, "0: escape|4: port 0 41"},
		{"empty", "\xC0\x00" + a, "0: empty|2: port 0 41"},
		{"truncated", a + "\x00B", "0: port 0 41|3: truncated"},
		{"truncated escape", "\xC0\xDB", "0: truncated"},
		{"damaged and truncated", "\xC0\x00\xDBAB", "0: escape"},
		{"longest", "\xC0\x00" + full + "\xC0", fmt.Sprintf("0: port 0 %x", full)},
		{"too long", "\xC0\x00" + full + "A\xDBA" + a, "0: long|65541: port 0 41"},
		{"too long by an escape", "\xC0\x00" + full + "\xDB\xDC\xC0", "0: long"},
		{"timestamp used once", stamp + a + a, "11: port 0 41 2023-05-03T07:38:56.077Z|15: port 0 41"},
		{"timestamp before damage", stamp + "\x00\xDBA" + a, "10: escape|14: port 0 41"},
		{"timestamp before empty", stamp + "\x00" + a, "10: empty|12: port 0 41"},
		{"timestamp before command", stamp + "\x01A" + a, "13: port 0 41"},
		{"short timestamp", stamp + "\x09A" + a, "13: port 0 41"},
		{"impossible timestamp", "\xC0\x09ABCDEFGH" + a, "10: port 0 41"},
	} {
		t.Run(c.name, func(t *testing.T) {
			for _, r := range []io.Reader{
				strings.NewReader(c.stream),
				iotest.OneByteReader(strings.NewReader(c.stream)),
				iotest.DataErrReader(strings.NewReader(c.stream)),
			} {
				if got := strings.Join(events(t, r), "|"); got != c.want {
					t.Errorf("%T: got %.200q, want %.200q", r, got, c.want)
				}
			}
		})
	}
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func TestNoReadAfterClosingDelimiter(t *testing.T) {
	reads := 0
	d := kiss.NewDecoder(readerFunc(func(p []byte) (int, error) {
		reads++
		return copy(p, "\xC0\x00A\xC0\x00B\xC0"), nil
	}))
	for range 2 {
		if _, err := d.Next(); err != nil || reads != 1 {
			t.Fatalf("error %v after %d reads", err, reads)
		}
	}
}

func TestReaderErrorIsFinal(t *testing.T) {
	d := kiss.NewDecoder(iotest.TimeoutReader(strings.NewReader("\xC0\x00A")))
	for _, want := range []error{kiss.ErrTruncated, iotest.ErrTimeout, iotest.ErrTimeout} {
		if _, err := d.Next(); !errors.Is(err, want) {
			t.Fatalf("got %v, want %v", err, want)
		}
	}
}

func TestStuckReader(t *testing.T) {
	d := kiss.NewDecoder(readerFunc(func([]byte) (int, error) { return 0, nil }))
	if _, err := d.Next(); !errors.Is(err, io.ErrNoProgress) {
		t.Fatal(err)
	}
}

func TestEndlessFrameIsNotKept(t *testing.T) {
	zeros := readerFunc(func(p []byte) (int, error) { clear(p); return len(p), nil })
	stream := io.MultiReader(strings.NewReader("\xC0"), io.LimitReader(zeros, 100<<20), strings.NewReader("\xC0\x00A\xC0"))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	got := events(t, stream)
	runtime.ReadMemStats(&after)
	if want := []string{"0: long", "104857601: port 0 41"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if used := after.TotalAlloc - before.TotalAlloc; used > 1<<20 {
		t.Errorf("allocated %d bytes", used)
	}
}

func TestCaptures(t *testing.T) {
	for name, want := range map[string]struct{ frames, empty, stamped int }{
		"falconsat3_2018-04-10-20.KSS": {29, 1, 0},
		"qb01_tartu_17052017_0634.kss": {83, 0, 0},
		"direwolf_tigrisat.kss":        {4, 0, 0},
		"by02_frames.kiss":             {84, 0, 0},
		"grsat_1kuns_pf.kss":           {1, 0, 1},
		"grsat_ao73.kss":               {1, 0, 1},
		"grsat_suomi_100.kss":          {2, 0, 2},
		"grsat_swiatowid-ax25.kss":     {2, 0, 2},
		"grsat_us01.kss":               {1, 0, 1},
	} {
		t.Run(name, func(t *testing.T) {
			data, err := os.ReadFile(testenv.Shared(t, "data/captures/"+name))
			if err != nil {
				t.Fatal(err)
			}
			all := strings.Join(events(t, bytes.NewReader(data)), "\n")
			frames, empty, stamped := strings.Count(all, "port"), strings.Count(all, "empty"), strings.Count(all, "Z")
			if frames != want.frames || empty != want.empty || stamped != want.stamped || strings.Count(all, ": ") != frames+empty {
				t.Errorf("want %+v, got\n%s", want, all)
			}
		})
	}
}
