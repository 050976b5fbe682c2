package kaitai

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"go.yaml.in/yaml/v3"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/interp"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/ksy"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

// failingSpecs are the specs of Kaitai's own suite that do not pass.
var failingSpecs = map[string]string{
	"debug_array_user_eof_exception":        "a frame that is too short gives no partial tree",
	"imports_abs":                           "its import is not in the suite",
	"opaque_external_type":                  opaque,
	"type_ternary_opaque":                   opaque,
	"process_custom":                        custom,
	"process_custom_no_args":                custom,
	"process_repeat_usertype_dynarg_custom": custom,
	"process_term_struct":                   custom,
	"str_encodings_escaping_enc":            encoding,
	"str_encodings_escaping_to_s":           encoding,
	"switch_manual_int_size_eos":            "the spec casts to a type that its format does not have",
}

const (
	opaque   = "it needs a type written in the host language"
	custom   = "it needs a process written in the host language"
	encoding = "an unknown encoding is refused on loading, not on use"
)

// A spec is a .kst file.
type spec struct {
	ID, Data  string
	Exception yaml.Node
	Asserts   []struct {
		Actual, Expected yaml.Node
		Exception        string
	}
}

func TestKaitaiSpecs(t *testing.T) {
	suite := testenv.Shared(t, "data/kaitai")
	formats := suiteFormats(t, suite)
	files, _ := filepath.Glob(filepath.Join(suite, "spec", "*.kst"))
	passed := 0
	for _, file := range files {
		var s spec
		if err := yaml.Unmarshal(readFile(t, file), &s); err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		err := s.run(formats, readFile(t, filepath.Join(suite, "src", s.Data)))
		switch reason, listed := failingSpecs[s.ID]; {
		case err == nil && listed:
			t.Errorf("%s passes; take it off the list, and mend the count in docs/verification.md", s.ID)
		case err == nil:
			passed++
		case listed:
			t.Logf("%s fails, since %s: %v", s.ID, reason, err)
		default:
			t.Errorf("%s: %v", s.ID, err)
		}
	}
	if t.Logf("%d of %d pass", passed, len(files)); passed < 300 {
		t.Error("at least 300 must pass")
	}
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// suiteFormats lays ks_path, where the suite's absolute imports are, over the other formats.
func suiteFormats(t testing.TB, suite string) fstest.MapFS {
	formats, dir := fstest.MapFS{}, filepath.Join(suite, "formats")
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			formats[strings.TrimPrefix(name, "ks_path/")] = &fstest.MapFile{Data: readFile(t, filepath.Join(dir, name))}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return formats
}

// load adds both sides of each assertion to the format, as value instances.
func (s *spec) load(formats fstest.MapFS) (*ksy.Type, error) {
	var document yaml.Node
	if err := yaml.Unmarshal(formats[s.ID+".ksy"].Data, &document); err != nil {
		return nil, err
	}
	under := func(parent *yaml.Node, key string) *yaml.Node {
		for pair := range slices.Chunk(parent.Content, 2) {
			if pair[0].Value == key {
				return pair[1]
			}
		}
		child := &yaml.Node{Kind: yaml.MappingNode}
		parent.Content = append(parent.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: key}, child)
		return child
	}
	instances := under(document.Content[0], "instances")
	for i, a := range s.Asserts {
		*under(under(instances, fmt.Sprint("actual", i)), "value") = a.Actual
		if a.Exception == "" && a.Expected.Value != "null" {
			*under(under(instances, fmt.Sprint("expected", i)), "value") = a.Expected
		}
	}
	text, err := yaml.Marshal(&document)
	if err != nil {
		return nil, err
	}
	file := formats[s.ID+".ksy"]
	defer func(original []byte) { file.Data = original }(file.Data)
	file.Data = text
	return ksy.Load(formats, s.ID+".ksy")
}

func (s *spec) run(formats fstest.MapFS, data []byte) error {
	format, err := s.load(formats)
	if err != nil {
		return err
	}
	m, root := interp.Parse(format, data)
	defer m.Release()
	get := func(name string) (value.Value, error) {
		m.Err = nil
		v := m.Get(interp.AsStruct(root), format.ByName[name])
		return v, m.Err
	}
	if exception := s.exception(); exception != "" {
		if err := raises(m.Err, exception); err != nil {
			return err
		}
	} else if m.Err != nil {
		return m.Err
	}
	for i, a := range s.Asserts {
		got, err := get(fmt.Sprint("actual", i))
		switch {
		case a.Exception != "":
			err = raises(err, a.Exception)
		case a.Expected.Value == "null":
			if err != nil && strings.Contains(err.Error(), "has not been read") {
				err = nil
			} else if err == nil && !got.Missing() {
				err = fmt.Errorf("got %s, want null", got.Text())
			}
		case err == nil:
			var want value.Value
			if want, err = get(fmt.Sprint("expected", i)); err == nil && !same(got, want) {
				err = fmt.Errorf("got %q, want %s", got.Text(), a.Expected.Value)
			}
		}
		if err != nil {
			return fmt.Errorf("%s: %w", a.Actual.Value, err)
		}
	}
	return nil
}

func (s *spec) exception() string {
	var long struct{ Type string }
	if s.Exception.Decode(&long) == nil {
		return long.Type
	}
	return s.Exception.Value
}

func raises(err error, exception string) error {
	switch {
	case exception == "EndOfStreamError" && errors.Is(err, interp.ErrShort):
	case strings.HasPrefix(exception, "Validation") && errors.Is(err, interp.ErrInvalid):
	case exception == "UndecidedEndiannessError" && strings.Contains(fmt.Sprint(err), "no case gives a byte order"):
	case exception == "ConversionError" && strings.Contains(fmt.Sprint(err), "is not a number"):
	default:
		return errors.Join(errors.New("want "+exception), err)
	}
	return nil
}

func same(got, want value.Value) bool {
	switch {
	case got.Kind == value.List && want.Kind == value.List:
		return slices.EqualFunc(got.Items(), want.Items(), same)
	case got.Kind == value.Float: // The suite writes some to six digits.
		return math.Abs(got.Float()-want.Float()) <= 1e-6*math.Abs(want.Float())
	}
	return got.Kind == want.Kind && value.Equal(got, want)
}

// acceptedErrors are the files in formats_err that load.
var acceptedErrors = []string{
	// The reference compiler only warns.
	"encoding_meta_warnings", "encoding_str_warnings", "style_bad_len_inst_pos", "style_bad_len_inst_value",
	"style_bad_len_seq", "style_bad_num_inst_pos", "style_bad_num_inst_value", "style_bad_num_seq",
	// These are sound, and are there for others to import.
	"params_def_subtype_imported", "params_def_top_imported",
	// Where _parent can be of several types, its members are looked up in each frame.
	"nav_parent_multi", "nav_parent_multi_one_unused", "nav_parent_unused", "nav_parent_unused_import",
	"attr_bad_to_string",  // to-string is not used.
	"meta_low_ks_version", // 0.10 is read as written, not as 0.1.
}

func TestKaitaiBadFormats(t *testing.T) {
	folder := testenv.Shared(t, "data/kaitai/formats_err")
	files, _ := fs.Glob(os.DirFS(folder), "*.ksy")
	refused := 0
	for _, file := range files {
		_, err := Load(folder, file)
		accepted := slices.Contains(acceptedErrors, strings.TrimSuffix(file, ".ksy"))
		if accepted != (err == nil) {
			t.Errorf("%s: listed as accepted: %t, with the error %v", file, accepted, err)
		}
		if err != nil {
			refused++
			if placed, ok := errors.AsType[*ksy.Error](err); !ok || placed.File == "" || placed.Line == 0 {
				t.Errorf("%s: no file and line in %v", file, err)
			}
		}
	}
	if t.Logf("%d of %d are refused", refused, len(files)); refused == 0 {
		t.Error("the folder is empty")
	}
}
