package value

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestQuickArithmeticAgreesWithBigIntegers(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	number := func() int64 {
		edges := []int64{0, 1, -1, 63, 64, math.MaxInt64, math.MinInt64, int64(r.Uint64()) >> r.IntN(64)}
		return edges[min(r.IntN(12), len(edges)-1)]
	}
	for range 5000 {
		a, b := number(), number()
		for op := Add; op <= BitXor; op++ {
			if op == DivideFloat || b == 0 && (op == Divide || op == Modulo) {
				continue
			}
			got, err := op.Apply(OfInt(a), OfInt(b))
			want, wantErr := op.onBigInts(big.NewInt(a), big.NewInt(b))
			if (err != nil) != (wantErr != nil) || err == nil && !Equal(got, want) {
				t.Fatalf("%d %v %d gives %s, %v; want %s, %v", a, op, b, got.Text(), err, want.Text(), wantErr)
			}
		}
	}
}

func TestParseIntRefusesWhatPythonDoes(t *testing.T) {
	for _, text := range []string{"", " ", "-", "--1", "+-1", "1.0", "1 2", "_1", "1_", "1__0", "0x10", "1\x00"} {
		if n, err := ParseInt(text, 10); err == nil {
			t.Errorf("%q gives %s", text, n.Text())
		}
	}
}

func TestEncodingsRefuseOtherBytes(t *testing.T) {
	for name, data := range map[string]string{"ascii": "\x80", "UTF8": "\xC3", "UTF-16BE": "\xD8\x00", "SJIS": "\x82"} {
		e, err := FindEncoding(name)
		if err != nil {
			t.Fatal(err)
		}
		if v, err := e.Decode([]byte(data)); err == nil {
			t.Errorf("%s reads %q as %q", name, data, v.Str())
		}
	}
}
