package capture_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/kiss/capture"
)

type result struct {
	format capture.Format
	frames []capture.Frame
	damage []error
	err    error
}

func read(data []byte, name string) result {
	return readWith(data, name, func(r *capture.Reader) { r.Zone = time.UTC })
}

func readWith(data []byte, name string, set func(*capture.Reader)) (got result) {
	r, err := capture.NewReader(bytes.NewReader(data), name)
	if err != nil {
		return result{err: err}
	}
	set(r)
	got.format = r.Format()
	for {
		frame, err := r.Next()
		if _, damaged := errors.AsType[*capture.DamageError](err); damaged {
			got.damage = append(got.damage, err)
			continue
		} else if err != nil {
			if !errors.Is(err, io.EOF) {
				got.err = err
			}
			return got
		}
		frame.Data = bytes.Clone(frame.Data)
		got.frames = append(got.frames, frame)
	}
}

func (r result) String() string {
	text := string(r.format)
	for _, f := range r.frames {
		text += fmt.Sprintf(" / %X", f.Data)
		if !f.Time.IsZero() {
			text += f.Time.Format(" 2006-01-02 15:04:05.999")
		}
		if f.Port != 0 || f.Callsign != "" || f.NORAD != 0 || f.Approximate {
			text += fmt.Sprintf(" %d %q %d %t", f.Port, f.Callsign, f.NORAD, f.Approximate)
		}
	}
	for _, err := range r.damage {
		text += " ! " + err.Error()
	}
	if r.err != nil {
		text += " !! " + r.err.Error()
	}
	return text
}

func zip(data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write(data)
	_ = w.Close()
	return out.Bytes()
}

func TestRealCaptures(t *testing.T) {
	list := testenv.Shared(t, "data/captures/SOURCES.tsv")
	text, err := os.ReadFile(list)
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		cells := strings.Split(row, "\t")
		data, err := os.ReadFile(filepath.Join(filepath.Dir(list), cells[0]))
		if err != nil {
			t.Fatal(err)
		}
		got := read(data, cells[0])
		if strings.Contains(row, "LOSSY") {
			if errors.Is(got.err, capture.ErrNotCapture) || !strings.Contains(got.String(), "address header") {
				t.Errorf("%s: %v", cells[0], got)
			}
			continue
		}
		if err := errors.Join(got.damage...); got.err != nil || strconv.Itoa(len(got.frames)+len(got.damage)) != cells[7] ||
			len(got.damage) != strings.Count(row, "incl. 1 empty") || err != nil && !errors.Is(err, kiss.ErrEmpty) {
			t.Errorf("%s: %d frames, %v, %v; want %s", cells[0], len(got.frames), got.damage, got.err, cells[7])
		}
	}
}

func TestForms(t *testing.T) {
	const at, db, plain = "2018-10-22 01:59:41", "SatNOGS DB export / 82A0 ", "table / 82A0 "
	// A want that ends in "..." is a prefix.
	for _, c := range [][2]string{
		{"cmd:KISS ON\r\xC0\x00\x82\xA0\xC0", "KISS / 82A0"},
		{at + "|82A0|123|N0CALL-1-JO22ab", db + at + ` 0 "N0CALL-1" 0 false`},
		{"sep=;\nMy pass\nTime;Frame\n;\n\"22.10.2018 01:59\";82a0", plain + `2018-10-22 01:59:00 0 "" 0 true`},
		{"\"" + at + "|82A0\"", db + at},
		{"10/22/2018 1:59:41 PM,82A0", plain + "2018-10-22 13:59:41"},
		{"Mon, 22 Oct 2018 12:59:41 AM\t82A0", plain + "2018-10-22 00:59:41"},
		{"01/02/2018 01:00:00,82A0\n13/02/2018 01:00:00,82A1", plain + "2018-02-01 01:00:00 / 82A1 2018-02-13 01:00:00"},
		{"01/02/2018 01:00:00,82A0", `table !! line 1: "01/02/2018 01:00:00" is an ambiguous date...`},
		{"2018-02-30 01:00:00,82A1\n" + at + ",82A0", plain + at + " ! line 1: ..."},
		{at + ",82A0\n" + at + ",8.89E+12", plain + at + " ! line 2: a spreadsheet..."},
		{"2018-10-22 03:59:41 +0200|82A0", "table / 82A0 " + at},
		{"date,time,hex\n2018-10-22,01:59:41,82A0", "table / 82A0 " + at},
		{"time|frame\n" + at + "|82A0", plain + at},
		{at + ".25|82A0", plain + at + ".25"},
		{at + ",82A0\n2018-10-22 01:59:40,82A1\n2018-10-22 01:59:39,82A2", db + at + " / 82A1..."},
		{at + ",EA8/DL1ABC,82A0", plain + at + ` 0 "EA8/DL1ABC" 0 false`},
		{"time,frame,source\n" + at + ",82A0,pe0sat", plain + at + ` 0 "pe0sat" 0 false`},
		{`{"time":"` + at + `","frame":"82A0","rx":"W1AW"}`, "JSON Lines / 82A0 " + at + ` 0 "W1AW" 0 false`},
		{"time,frame,from,satellite\n" + at + ",AE6282AE,W1AW,XW2A", "table / AE6282AE " + at},
		{at + "Z,82A0,3,7,X,DL0TST,49.7,8.9,tnc,,,,true,delivered,", plain + at + ` 3 "DL0TST" 7 true`},
		{at + "Z,82A0,3,7,DL0TST,49.7,8.9,,,," + at + "Z,x/1", plain + at + ` 3 "DL0TST" 7 false`},
		{"time,norad\n" + at + ",39446", " !! not a capture: this table has no column of frames..."},
		{"time\n" + at, " !! not a capture: this table has no column of frames..."},
		{at + "|82A0|123.0|N0CALL-JO22\n" + at + "|82A1|1.23E+02|N0CALL-JO22", db + at + ` 0 "N0CALL" 0 false / 82A1...`},
		{at + "||82A0", plain + at},
		{at + "|len:\u00A02|82A0", plain + at},
		{"time,frame,latitude,longitude\n" + at + ",82A0,-3.391234E+01,1.512E+02", plain + at},
		{"time,frame\n43395.083,82A0", `table ! line 2: "43395.083" is a spreadsheet's day number...`},
		{"time,frame,norad\n", " !! not a capture: this table has a header and no rows..."},
		{`{"time":"` + at + `"}`, ` !! not a capture: this JSON has no "frame"...`},
		{at + "|len: 2|82A0\n" + at + "|len: 3|82A0", "table / 82A0 " + at + " ! line 2: the frame has 2 bytes..."},
		{"source,frame,held,tnc_port,station,norad,approximate,time\ntnc,12,clock,3,'=X,7,true,1970-01-01T00:00:09.000Z", `table / 12 3 "=X" 7 true`},
		{`{"timestamp":"2018-10-22T01:59:41.120Z","source":"X","noradID":7,"tncPort":2,"hex":"82A0"}`, "JSON Lines / 82A0 " + at + `.12 2 "" 7 false`},
		{"# " + at + "\nframe\n82 a0 # first\n\n82A1\n82A", "hex lines / 82A0 / 82A1 ! line 6: ..."},
		{"82A0\n" + strings.Repeat("A", 1<<20) + "\n82A1", "hex lines / 82A0 / 82A1 ! line 2: the line is longer..."},
		{"source,frame,norad\nrx-JO22,82A0,\"43,617\"", `table / 82A0 0 "" 43617 false`},
		{"43395.083|82A088A6A8686CA6", " !! not a capture: a spreadsheet saved the times as day numbers..."},
		{"[\n{\"frame\":\"82A0\"},\n]", "JSON Lines / 82A0"},
		{`[{"frame":"82A0"}]`, " !! not a capture: this is one JSON document..."},
		{"pdu_length = 3\n0000: 82 a0\npdu_length = 1\n0000: 83", "gr-satellites hexdump / 83 ! line 1: ..."},
		{"[0] N0CALL>APRS,WIDE1-1:hello", " !! this is monitor text..."},
		{"1:Fm N0CALL To CQ <UI R Pid=F0 Len=5>\nhello", " !! this is monitor text..."},
		{at + " UTC: [20 Bytes KISS Frame (without CRC)]\nfrom A to B:\n 1 > 01 02", " !! this log leaves out..."},
	} {
		got := read([]byte(c[0]), "").String()
		if prefix, open := strings.CutSuffix(c[1], "..."); got != c[1] && (!open || !strings.HasPrefix(got, prefix)) {
			t.Errorf("%.80q\n got %s\nwant %s", c[0], got, c[1])
		}
	}
	if got := read([]byte("\xC0\x00\x01\xC0"), "in/data_1_2020-03-10T00-56-43_g1").String(); got != "SatNOGS Network frame / C00001C0 2020-03-10 00:56:43" {
		t.Error(got)
	}
}

func TestNotCaptures(t *testing.T) {
	frames := strings.Repeat("\xC0\x00abc\xC0", 9)
	for _, data := range []string{
		"", "\xEF\xBB\xBF\r\n", string(zip(nil)), "RIFF\x00\xFF\x00\x00WAVE" + frames, "PK\x03\x04" + frames, "OggS\x00" + frames,
		"\x89PNG" + frames, "%PDF-1" + frames, "\x7FELF" + frames, "SQLite format 3\x00" + frames,
		"Dear Ann,\nthe pass was\nfaded\ndead\n", "1234\n5678\n", "time,data\n2018-10-22 01:59:41,20\n", "Oui. \xC0 a \xC0 b \xC0 c \xC0 d \xC0 e \xC0 f",
	} {
		if got := read([]byte(data), ""); !errors.Is(got.err, capture.ErrNotCapture) || strings.Contains(got.err.Error(), "\n") {
			t.Errorf("%q: %v", data, got)
		}
	}
}

func TestBrokenInput(t *testing.T) {
	data := zip([]byte("82A0\n"))
	data[len(data)-5]++
	if got := read(data, ""); len(got.frames) > 0 || !strings.Contains(got.String(), "corrupt") {
		t.Errorf("wrong gzip checksum: %v", got)
	}
	if _, err := capture.NewReader(iotest.ErrReader(os.ErrPermission), ""); !errors.Is(err, os.ErrPermission) {
		t.Errorf("read error: %v", err)
	}
}
