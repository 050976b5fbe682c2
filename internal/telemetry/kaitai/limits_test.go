package kaitai

import (
	"bytes"
	"compress/zlib"
	"errors"
	"fmt"
	"runtime/metrics"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/interp"
)

// maxAllocated is what decoding one frame may allocate in all, garbage included.
const maxAllocated = 64 << 20

func allocated(work func()) uint64 {
	total := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(total)
	before := total[0].Value.Uint64()
	work()
	metrics.Read(total)
	return total[0].Value.Uint64() - before
}

// chain writes count lines, in which %[1]d is the line's number and %[2]d the next.
func chain(count int, format string) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format+"\n", i, i+1)
	}
	return text.String()
}

var endless = map[string]string{
	"a type in itself":       "seq: [{id: a, type: t}]",
	"an instance of itself":  "instances: {a: {value: a + 1}}",
	"an endless lazy tree":   "instances: {a: {pos: 0, type: t}, b: {pos: 0, type: t}}",
	"a huge count":           "seq: [{id: a, size: 0, repeat: expr, repeat-expr: 1 << 60}]",
	"no progress to the end": "seq: [{id: a, type: e, repeat: eos}]\ntypes: {e: {}}",
	"until never":            "seq: [{id: a, size: 0, repeat: until, repeat-until: false}]",
	"a doubling string":      "instances:\n" + chain(60, "  s%d: {value: s%[2]d + s%[2]d}") + `  s60: {value: '"ab"'}`,
	"a doubling list":        "instances:\n" + chain(60, "  s%d: {value: '[s%[2]d, s%[2]d]'}") + "  s60: {value: 1}",
	"a doubling tree": "seq: [{id: a, type: t0}]\ntypes:\n" +
		chain(60, "  t%d: {seq: [{id: a, type: t%[2]d}, {id: b, type: t%[2]d}]}") + "  t60: {}",
	"zlib over and over": "seq: [{id: a, type: z, repeat: eos}]\n" +
		"types: {z: {seq: [{id: n, size: b.size * 0}], instances: {b: {pos: 0, size-eos: true, process: zlib}}}}",
}

func deflate(size int) []byte {
	var out bytes.Buffer
	w := zlib.NewWriter(&out)
	_, _ = w.Write(make([]byte, size))
	w.Close()
	return out.Bytes()
}

func TestDecodingIsBounded(t *testing.T) {
	testenv.Slow(t)
	for name, body := range endless {
		d, frame := mustLoad(t, body), deflate(1)
		var err error
		if size := allocated(func() { _, err = d.Decode(frame) }); size > maxAllocated {
			t.Errorf("%s allocates %d bytes", name, size)
		}
		if !errors.Is(err, interp.ErrLimit) {
			t.Errorf("%s gives %v", name, err)
		}
	}
}

func TestSizesAreBounded(t *testing.T) {
	for body, want := range map[string]string{
		"seq: [{id: a, size: 1 << 62}]":                 "too short",
		"seq: [{id: a, size: -1}]":                      "too short",
		"seq: [{id: a, size: 1 << (1 << 62)}]":          "over 4096 bits",
		"seq: [{id: a, size-eos: true, process: zlib}]": "zlib gives over",
	} {
		if _, err := mustLoad(t, body).Decode(deflate(2 << 20)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s gives %v; want %s", body, err, want)
		}
	}
}

func TestLoadingIsBounded(t *testing.T) {
	testenv.Slow(t)
	instance := func(value string) string { return "instances: {a: {value: '" + value + "'}}" }
	for _, c := range []struct{ body, want string }{
		{"-x0: &a0 [a]\n" + chain(40, "-x%[2]d: &a%[2]d [*a%[1]d, *a%[1]d]"), "aliases"},
		{"types: &a {a: {types: *a}}", "aliases"},
		{"-a: &a " + strings.Repeat("a", 1<<20) + "\n-b: [*a, *a, *a, *a, *a]", "aliases"},
		{"-a: " + strings.Repeat("[", 200) + strings.Repeat("]", 200), "nested"},
		{"-a: [" + strings.Repeat("a,", 1<<20) + "]", "too large"},
		{strings.Repeat("#", 5<<20), "at most 4 MiB"},
		{instance(strings.Repeat("(", 2000) + "1" + strings.Repeat(")", 2000)), "too long"},
		{instance(strings.Repeat("-", 2000) + "1"), "nested over"},
		{"instances:\n" + chain(2000, "  a%d: {value: a%d}"), "nested over"},
		{"instances:\n" + chain(99, "  a%d: {value: '\"%d"+strings.Repeat("a", 8000)+"\"'}"), "expressions come to"},
		{"seq: [{id: a, type: b5000}]", "at most 4096 bits"},
		{"seq: [{id: b, type: t}]\n" + instance("sizeof<t>"), "no fixed size"},
	} {
		if _, err := loadText(header + c.body); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%.50q gives %v; want %s", c.body, err, c.want)
		}
	}
}
