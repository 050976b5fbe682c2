// Package dongle is a simulated RTL-SDR, for the demo and the tests. It hears FM transmitters in
// white noise, through a crystal that is off, and serves that as rtl_tcp does. Nothing fades.
package dongle

import (
	"encoding/binary"
	"math"
)

// burstRate is the values a second of a Burst.
const burstRate = 48_000

// A Burst is one transmission: how far from its carrier it is at each moment, in hertz.
type Burst []float32

// Seconds is how long it lasts.
func (b Burst) Seconds() float64 { return float64(len(b)) / burstRate }

// Carrier returns a burst with no modulation.
func Carrier(seconds float64) Burst { return make(Burst, int(seconds*burstRate)) }

// G3RUH returns a frame as 9600 Bd FSK, with some deviation. 3 kHz is usual.
func G3RUH(frame []byte, deviation float64) Burst {
	var square Burst
	var register uint32
	for _, level := range levels(frame, 60) {
		bit := (level ^ register>>11 ^ register>>16) & 1
		register = register<<1 | bit
		for range burstRate / 9600 {
			square = append(square, float32(deviation)*(2*float32(bit)-1))
		}
	}
	return lowPass(square, 6500)
}

// AFSK returns a frame as 1200 Bd tones on FM, with a deviation of 3 kHz.
func AFSK(frame []byte) (b Burst) {
	var turns float64
	for _, level := range levels(frame, 24) {
		for range burstRate / 1200 {
			turns += (2200 - 1000*float64(level)) / burstRate
			b = append(b, float32(3000*math.Sin(2*math.Pi*turns)))
		}
	}
	return b
}

// Recorded returns what an FM receiver must have heard to give some audio: signed 16 bits at 48 kHz.
func Recorded(audio []byte) Burst {
	b, mean, power := make(Burst, len(audio)/2), 0.0, 0.0
	for i := range b {
		b[i] = float32(int16(binary.LittleEndian.Uint16(audio[2*i:])))
		mean += float64(b[i]) / float64(len(b))
	}
	b = lowPass(b, 7500)
	for _, x := range b {
		power += (float64(x) - mean) * (float64(x) - mean) / float64(len(b))
	}
	for i, x := range b {
		b[i] = float32((float64(x) - mean) / math.Sqrt(power) * 2400)
	}
	return b
}

// levels returns a frame as HDLC sends it: after some flags, with its checksum, stuffed, and a change for each 0.
func levels(frame []byte, flags int) (sent []uint32) {
	var level uint32
	ones := 0
	send := func(octet byte, stuffed bool) {
		for i := range 8 {
			if ones++; octet>>i&1 == 0 {
				level, ones = level^1, 0
			}
			if sent = append(sent, level); stuffed && ones == 5 {
				level, ones = level^1, 0
				sent = append(sent, level)
			}
		}
	}
	for range flags {
		send(0x7E, false)
	}
	sum := uint16(0xFFFF)
	for _, octet := range frame {
		send(octet, true)
		sum ^= uint16(octet)
		for range 8 {
			sum = sum>>1 ^ 0x8408*(sum&1)
		}
	}
	send(^byte(sum), true)
	send(^byte(sum>>8), true)
	for range 4 {
		send(0x7E, false)
	}
	return sent
}

func lowPass(b Burst, cutoff float64) Burst {
	const half = 16
	var taps [2*half + 1]float32
	for i := range taps {
		n, tap := float64(i-half), 2*cutoff/burstRate
		if i != half {
			tap = math.Sin(math.Pi*tap*n) / (math.Pi * n)
		}
		taps[i] = float32(tap * (0.54 + 0.46*math.Cos(math.Pi*n/half)))
	}
	out := make(Burst, len(b))
	for i := range out {
		for k := max(0, half-i); k < min(len(taps), len(b)+half-i); k++ {
			out[i] += taps[k] * b[i+k-half]
		}
	}
	return out
}
