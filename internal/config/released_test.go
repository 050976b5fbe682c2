package config

import (
	"fmt"
	"os"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/released"
)

// settings lists each value in a config under its path. A list of one reads like
// a single value, as it does in the file.
func settings(path string, v reflect.Value) (lines []string) {
	if _, simple := v.Interface().(fmt.Stringer); !simple {
		switch v.Kind() {
		case reflect.Pointer:
			if !v.IsNil() {
				return settings(path, v.Elem())
			}
		case reflect.Struct:
			for field, value := range v.Fields() {
				if field.IsExported() {
					lines = append(lines, settings(path+"."+field.Name, value)...)
				}
			}
			return lines
		case reflect.Slice:
			for i := range v.Len() {
				lines = append(lines, settings(strings.TrimSuffix(fmt.Sprintf("%s[%d]", path, i), "[0]"), v.Index(i))...)
			}
			return lines
		default:
		}
	}
	if v.IsZero() {
		return nil
	}
	return []string{fmt.Sprintf("%s = %v", path, v.Interface())}
}

// The list spells settings by the names of Config's fields, which are no
// promise: after renaming one, rename it there too, and leave its value.
func TestReleasedKeysKeepTheirMeaningAndDefaults(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the list has the paths of Unix")
	}
	every, err := os.ReadFile(released.Path(t, "every-key.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	var offered []string
	read := func(name, text string) {
		c, err := Parse("/etc/config.yaml", []byte(text), 0)
		if err != nil {
			t.Fatal(err)
		}
		offered = append(offered, settings(name+": ", reflect.ValueOf(c))...)
	}
	read("every key", string(every))
	read("defaults", `{station: {callsign: DL0TST, grid: JN49xs}, sources: {name: a, serial: x}, destinations: {name: b, url: "http://127.0.0.1:1/"}}`)
	t.Setenv("SIDSD_STATION_CALLSIGN", "DL0ENV")
	t.Setenv("SIDSD_STATE_DIR", "/elsewhere")
	t.Setenv("SIDSD_HTTP_LISTEN", "127.0.0.1:1")
	read("variables", "station: {grid: JN49}")
	released.Check(t, "config", offered)
}
