// Package released lets tests hold the program to what its releases offered.
//
// Each list in testdata/released has a line for every command, flag, key, JSON
// field or answer that some release had. To freeze a new release, run the tests
// with SIDSD_FREEZE=VERSION: that adds the new lines, and never takes one away.
package released

import (
	"encoding"
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

// Path returns the path of a file in testdata/released.
func Path(t testing.TB, name string) string {
	t.Helper()
	return testenv.Fixture(t, "released/"+name)
}

// Freezing returns the version that this run records, or "".
func Freezing(t testing.TB) string {
	t.Helper()
	version := os.Getenv("SIDSD_FREEZE")
	if !regexp.MustCompile(`^(\d+\.\d+\.\d+)?$`).MatchString(version) {
		t.Fatalf("SIDSD_FREEZE is %q; write the version without its v, such as 0.3.0", version)
	}
	return version
}

// Check fails for each line of the named list that is not offered any more.
func Check(t testing.TB, list string, offered []string) {
	t.Helper()
	path, freezing := Path(t, list+".txt"), Freezing(t) != ""
	text, err := os.ReadFile(path)
	if err != nil && !freezing {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range promised {
		if !slices.Contains(offered, line) {
			t.Errorf("a release offered this, and it is gone or changed: %s", line)
		}
	}
	if freezing {
		all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(promised, offered))))
		if err := os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// Fields lists every JSON field that a value of this type can have, with its
// kind. A field that is never left out has a second line that says so.
func Fields(name string, value any) []string { return fields(name+" ", reflect.TypeOf(value)) }

func fields(path string, t reflect.Type) (lines []string) {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	switch value := reflect.Zero(t); {
	case t == reflect.TypeFor[json.RawMessage]():
		return []string{path + " any"}
	case t.Implements(reflect.TypeFor[json.Marshaler]()), t.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return []string{path + " string"}
	case value.CanInt(), value.CanUint():
		return []string{path + " integer"}
	case value.CanFloat():
		return []string{path + " number"}
	case t.Kind() == reflect.Slice:
		return fields(path+"[]", t.Elem())
	case t.Kind() == reflect.Map:
		return fields(path+".*", t.Elem())
	case t.Kind() != reflect.Struct:
		return []string{path + " " + t.Kind().String()}
	}
	for field := range t.Fields() {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		switch {
		case field.Anonymous && name == "":
			lines = append(lines, fields(path, field.Type)...)
		case field.IsExported() && name != "-":
			lines = append(lines, fields(path+"."+name, field.Type)...)
			if options == "" {
				lines = append(lines, path+"."+name+" always")
			}
		}
	}
	return lines
}

// Values lists every value in lines of JSON, with its path. The fields named in
// varying, such as a message's wording, are listed without their value.
func Values(t testing.TB, name, text string, varying ...string) (lines []string) {
	t.Helper()
	var walk func(path string, value any)
	walk = func(path string, value any) {
		switch value := value.(type) {
		case map[string]any:
			for key, member := range value {
				if slices.Contains(varying, key) {
					lines = append(lines, path+"."+key)
				} else {
					walk(path+"."+key, member)
				}
			}
		case []any:
			for i, item := range value {
				walk(fmt.Sprintf("%s[%d]", path, i), item)
			}
		default:
			lines = append(lines, fmt.Sprintf("%s = %v", path, value))
		}
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	for n := 0; decoder.More(); n++ {
		var value any
		if err := decoder.Decode(&value); err != nil {
			t.Fatalf("%s: %v in %.200q", name, err, text)
		}
		walk(fmt.Sprintf("%s: #%d", name, n), value)
	}
	return lines
}
