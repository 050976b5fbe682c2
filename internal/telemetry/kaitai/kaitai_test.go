package kaitai

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/interp"
)

const header = "meta: {id: t, endian: be, encoding: ASCII}\n"

func loadText(text string) (*Definition, error) {
	return LoadFS(fstest.MapFS{"t.ksy": {Data: []byte(text)}}, "t.ksy")
}

func mustLoad(t testing.TB, body string) *Definition {
	t.Helper()
	d, err := loadText(header + body)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestExpressionsCalculateAsPythonDoes(t *testing.T) {
	for expression, want := range map[string]string{
		`-7 / 2`:                        "-4",
		`-7 % 3`:                        "2",
		`7 % -3`:                        "-2",
		`-7.5 % 2`:                      "0.5",
		`five.as<f8> / 2`:               "2.5",
		`(five > 0 ? five : 0.5) / 2`:   "2.5",
		`1 << 70`:                       "1180591620717411303424",
		`(1 << 70) >> 69`:               "2",
		`0x7fffffffffffffff + 1`:        "9223372036854775808",
		`~five & 0xFF`:                  "250",
		`five & 4 == 4`:                 "true",
		`1 | 2 ^ 3 & 4 << 1 + 1 * 2`:    "3",
		`10 - 3 - 2`:                    "5",
		`not five == 4 and false`:       "false",
		`true or five / (five - 5) > 0`: "true",
		`" 0123\r\n".to_i`:              "123",
		`"-0x1F".to_i(16)`:              "-31",
		`"0b1".to_i(16)`:                "177",
		`"hello".substring(3, 99)`:      "lo",
		`"hello".substring(-2, -1)`:     "l",
		`"hello".substring(4, 2) + "."`: ".",
		`(-2.9).to_i`:                   "-2",
		`[1, 2, 300][-1]`:               "300",
		`f"{five}:{five / 2.5}"`:        "5:2.0",
		`010`:                           "10",
	} {
		d := mustLoad(t, "doc: ':field x: x'\nseq: [{id: five, type: u1}]\ninstances: {x: {value: '"+expression+"'}}")
		if got, err := d.Decode([]byte{5}); len(got) != 1 || fmt.Sprint(got[0].Value) != want {
			t.Errorf("%s gives %v, %v; want %s", expression, got, err, want)
		}
	}
}

const packets = `
doc: |
  :field kind: kind
  :field volts: body.old_volts
  :field volts: body.volts
  :field volts: no.such.thing
  :field first:body.cells[0].mv
  :field second: body.cells.1.mv
  :field cell___mv: body.cells.___.mv
  :field flags: body.flags
  :field count: body.count
  :field structure: body
  :field discard: discard
seq:
  - {id: kind, type: u1, enum: kind}
  - id: body
    type: {switch-on: kind, cases: {'kind::power': power, 'kind::morse': morse}}
instances:
  discard: {if: _io.size > 9, value: 1 / 0}
enums:
  kind: {1: power, 2: morse}
types:
  power:
    seq:
      - {id: old_volts, type: u1}
      - {id: volts, type: u1, if: old_volts == 0}
      - {id: cells, type: cell, repeat: eos}
  cell: {seq: [{id: mv, type: u1}]}
  morse:
    seq:
      - {id: digits, type: str, size: 2}
      - {id: flags, type: b4, repeat: eos}
    instances: {count: {value: digits.to_i}}
`

func TestFieldLines(t *testing.T) {
	d := mustLoad(t, packets)
	want := []string{"kind", "volts", "first", "second", "cell___mv", "flags", "count", "structure", "discard"}
	if !slices.Equal(d.Fields(), want) {
		t.Errorf("the names are %v", d.Fields())
	}
	for frame, want := range map[string]string{
		"\x01\x07":             "[{kind power} {volts 7}]",
		"\x01\x00\x08\x05\x06": "[{kind power} {volts 8} {first 5} {second 6} {cell_0_mv 5} {cell_1_mv 6}]",
		"\x0242\x12":           "[{kind morse} {flags [1 2]} {count 42}]",
		"\x024?\x12":           "[{kind morse} {flags [1 2]}]",
		"\x09":                 "[{kind 9}]",
	} {
		if got, err := d.Decode([]byte(frame)); fmt.Sprint(got) != want {
			t.Errorf("%q gives %v, %v; want %s", frame, got, err, want)
		}
		checkSelection(t, d, []byte(frame))
	}
}

func TestSelection(t *testing.T) {
	d := mustLoad(t, packets)
	for _, name := range []string{"", "volt", "cell___mv", "cell_x_mv", "cell_01_mv", "body.volts"} {
		if _, err := d.Select(name); err == nil {
			t.Errorf("%q can be selected", name)
		}
	}
	s, err := d.Select("cell_1_mv", "count", "volts", "volts")
	if err != nil {
		t.Fatal(err)
	}
	if got, err := s.Decode([]byte("\x01\x07\x05\x06")); fmt.Sprint(got) != "[6 <nil> 7 7]" {
		t.Errorf("got %v, %v", got, err)
	}
	for frame, want := range map[string]error{"\x01": interp.ErrShort, "\x01123456789": interp.ErrRefused} {
		_, whole := d.Decode([]byte(frame))
		if _, chosen := s.Decode([]byte(frame)); !errors.Is(whole, want) || !errors.Is(chosen, want) {
			t.Errorf("%q gives %v and %v; want %v", frame, whole, chosen, want)
		}
	}
}

func TestFlatteningFollowsRecursionButNotCircles(t *testing.T) {
	d := mustLoad(t, `
seq:
  - {id: n, type: u1}
  - {size: 1}
  - {id: next, type: t, if: n > 0}
instances: {top: {value: _root}, tops: {value: '[_root]'}, io: {value: _io}}`)
	frame := []byte{2, 9, 1, 9, 0, 9}
	if got, err := d.Decode(frame); fmt.Sprint(got, d.Fields()) != "[{n 2} {next.n 1} {next.next.n 0}] [n]" {
		t.Errorf("got %v, %v, and the names %v", got, err, d.Fields())
	}
	checkSelection(t, d, frame)
	if _, err := d.Select("next.m"); err == nil {
		t.Error("a path that no frame has can be selected")
	}
}

func TestResultsOutliveTheFrameAndOtherDecodes(t *testing.T) {
	d := mustLoad(t, "seq: [{id: a, size: 1}, {id: b, type: u1, repeat: eos}]")
	var group sync.WaitGroup
	for worker := range byte(8) {
		group.Go(func() {
			var results [][]Field
			for i := range byte(200) {
				frame := []byte{worker, i}
				fields, _ := d.Decode(frame)
				results = append(results, fields)
				clear(frame)
			}
			for i, fields := range results {
				if want := fmt.Sprintf("[{a %02X} {b.0 %d}]", worker, i); fmt.Sprint(fields) != want {
					t.Errorf("got %v, want %s", fields, want)
				}
			}
		})
	}
	group.Wait()
}

func TestFaultsGiveFileLineAndCause(t *testing.T) {
	for body, want := range map[string]string{
		"seq:\n- id: a\n  type: u3":                           `t.ksy:4: there is no type "u3"`,
		"seq:\n- id: a\n  typ: u1":                            `t.ksy:4: the key "typ" does not belong`,
		"seq:\n- id: a\n  type: u1\n  if: b > 0":              `t.ksy:5: t has no member "b"`,
		"seq:\n- id: a\n  type: str":                          "t.ksy:3: nothing says where this ends",
		"seq:\n- id: a\n  type: strz\n  valid: OK":            "t.ksy:5: OK is taken for a name",
		"seq:\n- id: a\n\ttype: u1":                           "this is not YAML",
		"seq:\n- id: a\n  size: 1\n  process: xor":            "t.ksy:5: xor takes 1 arguments, not 0",
		"instances:\n  a:\n    value: 1 +":                    "t.ksy:4: cannot read the expression",
		"doc: |\n  \n  :field a: " + strings.Repeat("a.", 70): "t.ksy:4: a :field line may have",
	} {
		if _, err := loadText(header + body); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q gives %v; want %s", body, err, want)
		}
	}
}

func TestYAMLAliasesAndMerges(t *testing.T) {
	d := mustLoad(t, "seq: [&first {id: a, type: u1}, {<<: *first, id: b}, {id: c, size: 010}]")
	if got, err := d.Decode(make([]byte, 10)); fmt.Sprint(got) != "[{a 0} {b 0} {c 0000000000000000}]" {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestID(t *testing.T) {
	folder := t.TempDir()
	for text, want := range map[string]string{
		"---\nmeta:\n  title: x\n# note\n\n  id: one # note\nseq: [broken": "one",
		"\xEF\xBB\xBFmeta:\r\n  id: 'two'\r\n":                             "two",
		"{seq: [{id: wrong}], meta: {id: three}}":                          "three",
		"-x: &name four\nmeta:\n  id: *name\n":                             "four",
		"seq:\n  - id: wrong\n":                                            "",
	} {
		write(t, filepath.Join(folder, "a.ksy"), text)
		if got, err := ID(folder, "a.ksy"); got != want || (err != nil) != (want == "") {
			t.Errorf("%q gives %q, %v; want %q", text, got, err, want)
		}
	}
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)); err != nil {
		t.Fatal(err)
	}
}

func TestNothingIsReadFromOutsideTheFolder(t *testing.T) {
	outer := t.TempDir()
	folder, outside := filepath.Join(outer, "ksy"), filepath.Join(outer, "other.ksy")
	write(t, outside, "meta: {id: other}")
	write(t, filepath.Join(folder, "common", "other.ksy"), "meta: {id: other}")
	if err := os.Symlink(outside, filepath.Join(folder, "link.ksy")); err != nil {
		t.Skip(err)
	}
	for name, allowed := range map[string]bool{
		"common/other": true, "/common/other": true, "common/../common/other": true,
		"../other": false, "/../other": false, "common/../../other": false, "link": false,
		strings.TrimSuffix(outside, ".ksy"): false,
	} {
		write(t, filepath.Join(folder, "t.ksy"), "meta: {id: t, imports: ['"+name+"']}\nseq: [{id: a, type: other}]")
		if _, err := Load(folder, "t.ksy"); allowed != (err == nil) {
			t.Errorf("importing %s gives %v", name, err)
		}
	}
	for _, name := range []string{"../other.ksy", outside, "link.ksy", "common"} {
		if _, err := Load(folder, name); err == nil {
			t.Errorf("%s loads", name)
		}
	}
}
