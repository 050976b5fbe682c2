package dsp

import (
	"encoding/binary"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

// sweep is a carrier whose frequency rises steadily, as Float32.
func sweep(rate, from, slope, seconds float64) (raw []byte) {
	for n := range int(rate * seconds) {
		t := float64(n) / rate
		c := turn(from*t+slope*t*t/2) / 2
		raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(float32(real(c))))
		raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(float32(imag(c))))
	}
	return raw
}

// tuned returns a channel of 12 kHz whose centre is at a frequency for each time.
func tuned(raw []byte, rate float64, centre func(t float64) float64) (out []complex128) {
	a := NewAnalyser(rate, Float32)
	tuner := NewTuner(a.Grid, 48_000, 12_000)
	strip := Strip{Vector: NewVector(2*tuner.Reach() + 1)}
	a.Write(raw, func(block int64) {
		frequency := centre((float64(block)*float64(a.Hop()) + float64(a.Size)/2) / rate)
		strip.First = int(frequency/a.BinWidth()) - tuner.Reach()
		a.Transform()
		a.Cut(&strip)
		v := tuner.Tune(&strip, frequency)
		for i := range v.Re {
			out = append(out, complex(float64(v.Re[i]), float64(v.Im[i])))
		}
	})
	return out
}

func TestAMovingSignalComesOutStillWithNoClickAtAnyRate(t *testing.T) {
	for _, rate := range []float64{225_001, 250_000, 1_000_003, 2_048_000, 2_400_000, 3_200_000} {
		// Fifty times the fastest Doppler crosses a bin every few blocks, and then the stream's centre.
		const from, slope, tone = -1500, 10_000, 1000
		out := tuned(sweep(rate, from+tone, slope, 0.3), rate, func(t float64) float64 { return from + slope*t })
		if want := 0.29 * 48_000; math.Abs(float64(len(out))-want) > 480 {
			t.Errorf("rate %v: %d samples", rate, len(out))
		}
		for i := 1; i < len(out); i++ {
			hertz := cmplx.Phase(out[i]/out[i-1]) / (2 * math.Pi) * 48_000
			if math.Abs(hertz-tone) > 60 || math.Abs(cmplx.Abs(out[i])-0.5) > 0.005 {
				t.Fatalf("rate %v: sample %d is at %.0f Hz, and of size %.3f", rate, i, hertz, cmplx.Abs(out[i]))
			}
		}
	}
}

func TestTheFilterPassesItsWidthAndStopsTheRest(t *testing.T) {
	for off, want := range map[float64][2]float64{
		0: {-0.1, 0.1}, -4800: {-0.1, 0.1}, 6000: {-7, -5}, 7300: {-200, -55}, -20_000: {-200, -55}, 48_000: {-200, -60},
	} {
		const centre = 500_000
		var power float64
		out := tuned(sweep(2_400_000, centre+off, 0, 0.05), 2_400_000, func(float64) float64 { return centre })
		for _, c := range out {
			power += real(c*cmplx.Conj(c)) * 4 / float64(len(out))
		}
		if gain := 10 * math.Log10(power); gain < want[0] || gain > want[1] {
			t.Errorf("%v Hz off: %.1f dB", off, gain)
		}
	}
}

func TestTheDiscriminatorGivesEachStepOfPhase(t *testing.T) {
	random, v, steps, phase := rand.New(rand.NewPCG(1, 2)), NewVector(1000), make([]float64, 1000), 0.0
	for i := range steps {
		steps[i] = 0.998 * (random.Float64() - 0.5)
		phase += steps[i]
		v.set(i, turn(phase)*complex(1e-4+random.Float64(), 0))
	}
	var d Discriminator
	audio := d.AppendAudio(d.AppendAudio(nil, v.Slice(0, 301)), v.Slice(301, 1000))
	for i := 1; i < len(steps); i++ {
		if got := float64(int16(binary.LittleEndian.Uint16(audio[2*i:]))); math.Abs(got-steps[i]*65534) > 12 {
			t.Fatalf("sample %d is %v for %v turns", i, got, steps[i])
		}
	}
}

func TestEachFormatReadsTheSameSample(t *testing.T) {
	for format, raw := range map[Format][]byte{
		Int16: {0, 0x40, 0, 0xE0}, Int32: {0, 0, 0, 0x40, 0, 0, 0, 0xE0}, Float32: {0, 0, 0, 0x3F, 0, 0, 0x80, 0xBE},
	} {
		v := NewVector(1)
		if format.gather(v, raw, []int32{0}); math.Hypot(float64(v.Re[0])-0.5, float64(v.Im[0])+0.25) > 0.01 {
			t.Errorf("%s: %v", format, v)
		}
	}
	v := NewVector(1)
	if Float32.gather(v, []byte{0, 0, 0xC0, 0x7F, 0, 0, 0x80, 0x7F}, []int32{0}); v.Re[0] != 0 || v.Im[0] != 0 {
		t.Errorf("NaN and infinity gave %v", v)
	}
}

func BenchmarkEightChannels(b *testing.B) {
	raw, a := make([]byte, 4_800_000), NewAnalyser(2_400_000, Uint8)
	_, _ = rand.NewChaCha8([32]byte{}).Read(raw)
	tuner, strip := NewTuner(a.Grid, 48_000, 12_000), Strip{Vector: NewVector(560)}
	var d Discriminator
	var audio []byte
	for b.Loop() {
		a.Write(raw, func(int64) {
			a.Transform()
			for i := range 8 {
				strip.First = 800 * i
				a.Cut(&strip)
				audio = d.AppendAudio(audio[:0], tuner.Tune(&strip, float64(strip.First+200)*a.BinWidth()))
			}
		})
	}
}

func BenchmarkTransform(b *testing.B) {
	a := NewAnalyser(2_400_000, Uint8)
	a.pending = a.pending[:cap(a.pending)]
	_, _ = rand.NewChaCha8([32]byte{}).Read(a.pending)
	for b.Loop() {
		a.Transform()
	}
}

func BenchmarkTune(b *testing.B) {
	tuner, strip := NewTuner(NewAnalyser(2_400_000, Uint8).Grid, 48_000, 12_000), Strip{Vector: NewVector(560)}
	for b.Loop() {
		strip.Block++
		tuner.Tune(&strip, 30_000)
	}
}

func TestBytesGiveTheSameSpectrumAsTheirValues(t *testing.T) {
	for _, format := range []Format{Uint8, Int8} {
		for _, rate := range []float64{16_000, 250_000, 1_000_000, 2_400_000} {
			quick, plain := NewAnalyser(rate, format), NewAnalyser(rate, Float32)
			raw, floats := make([]byte, 2*quick.Size), []byte{}
			_, _ = rand.NewChaCha8([32]byte{}).Read(raw)
			for _, octet := range raw {
				value := map[Format]float32{Uint8: float32(octet) - 128, Int8: float32(int8(octet))}[format] / 128
				floats = binary.LittleEndian.AppendUint32(floats, math.Float32bits(value))
			}
			quick.Write(raw, func(int64) { quick.Transform() })
			plain.Write(floats, func(int64) { plain.Transform() })
			for i, re := range plain.bins.Re {
				if math.Hypot(float64(re-quick.bins.Re[i]), float64(plain.bins.Im[i]-quick.bins.Im[i])) > 0.01 {
					t.Fatalf("%s at %v: bin %d differs", format, rate, i)
				}
			}
		}
	}
}
