package decoders

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/sidsd/sidsd/internal/telemetry/telemetrytest"
)

// harmless decodes any bytes, and checks what must hold of every decoder.
func harmless(t *testing.T, frame []byte) {
	// A field takes some hundred bytes, and one byte can be a field.
	const fixed, perByte = 64 << 10, 512
	original := slices.Clone(frame)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	reports, _ := New().Decode(frame)
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > fixed+perByte*uint64(len(frame)) {
		t.Errorf("%X: allocated %d bytes", frame, allocated)
	}
	if !bytes.Equal(frame, original) {
		t.Errorf("%X was changed", original)
	}
	for _, report := range reports {
		keys := map[string]bool{}
		for _, field := range report.Fields {
			if keys[field.Key] || field.Label == "" || !json.Valid(field.JSON()) {
				t.Errorf("%X: bad or repeated field %+v", frame, field)
			}
			keys[field.Key] = true
		}
	}
}

func TestNoTruncationOrDamageHarmsADecoder(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	for _, vector := range telemetrytest.Vectors(t, "") {
		for length := range len(vector.Data) + 1 {
			harmless(t, vector.Data[:length:length])
			damaged := slices.Clone(vector.Data)
			damaged[random.IntN(len(damaged))] = byte(random.Uint32())
			harmless(t, damaged)
		}
	}
}

func FuzzDecode(f *testing.F) {
	// UWE-3's, received by JA0CAW, and Foresail-1p's, from the tests of JF9SOM/FBSAT59.
	for _, seed := range []string{
		"888860aaae8a6088a060aaae8ee103f00941206464c30b2102ff27642d0200a46154e2cb6464781007002a081100002a33012f322d46253300",
		"664f48324631530985a7054400fa00020b340b34003f1003046ad42186fa680000900005010000000000ff07000000000000000000000000000068526b52010101fa000000fa0000000b000600c9ff080000000000fe6fd9a4",
		hex.EncodeToString([]byte("WOD: 2627")),
	} {
		frame, _ := hex.DecodeString(seed)
		f.Add(frame)
	}
	f.Fuzz(harmless)
}
