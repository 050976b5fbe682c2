package dongle

import (
	"encoding/json"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"sync"
	"time"

	"github.com/sidsd/sidsd/track"
)

// A Transmitter sends a burst now and then.
type Transmitter struct {
	// Frequency returns its carrier, as that is heard at some time.
	Frequency func(time.Time) float64
	Strength  float64 // in dB-Hz
	// Burst n starts at First + n × Period from the air's start, and must end before the next. It may be nil.
	First, Period time.Duration
	Burst         func(n int) Burst

	number int // of the burst that is kept, plus 1
	kept   Burst
	phase  uint32
}

// InOrbit returns the Frequency of a satellite.
func InOrbit(station track.Station, orbit track.Orbit, downlink track.Hertz) func(time.Time) float64 {
	return func(t time.Time) float64 {
		look, _ := station.Look(orbit, t) // An orbit that fails gives no shift.
		return float64(downlink) * (1 - look.RangeRate/299_792.458)
	}
}

// OnGround returns the Frequency of a transmitter that stays where it is.
func OnGround(frequency float64) func(time.Time) float64 {
	return func(time.Time) float64 { return frequency }
}

// Air is what a dongle gives: unsigned bytes, I then Q, without end. It is for one goroutine.
type Air struct {
	Start        time.Time
	Transmitters []*Transmitter
	PPM, Drift   float64 // how fast the crystal is at the start, and how much faster each second
	Seed         uint64

	Centre, Rate float64
	Gain         float64 // in decibels; at 40 the noise is 4 steps

	Elapsed float64 // seconds from Start to the next sample
	random  *rand.Rand
	sum     []float32
	unread  []byte
}

// stepLength is how long the Doppler shift stays the same.
const stepLength = 0.01

var tables = sync.OnceValues(func() (noise, circle []float32) {
	random := rand.New(rand.NewPCG(1, 1))
	noise, circle = make([]float32, 1<<20), make([]float32, 2<<12)
	for i := range noise {
		noise[i] = float32(random.NormFloat64())
	}
	for i := range len(circle) / 2 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / (1 << 12))
		circle[2*i], circle[2*i+1] = float32(cos), float32(sin)
	}
	return noise, circle
})

// Read never fails.
func (a *Air) Read(p []byte) (int, error) {
	if len(a.unread) == 0 {
		a.unread = a.step()
	}
	n := copy(p, a.unread)
	a.unread = a.unread[n:]
	return n, nil
}

func (a *Air) step() []byte {
	if a.random == nil {
		a.random = rand.New(rand.NewPCG(a.Seed, 2))
	}
	noise, _ := tables()
	n, level := int(a.Rate*stepLength), 4*math.Pow(10, (a.Gain-40)/20)
	// Two stretches of the table are added, so that the noise does not repeat.
	one, other := noise[a.random.IntN(len(noise)-2*n):], noise[a.random.IntN(len(noise)-2*n):]
	if len(a.sum) != 2*n {
		a.sum = make([]float32, 2*n)
	}
	const spike = 1.5
	for i := range a.sum {
		a.sum[i] = (one[i]+other[i])*float32(level/math.Sqrt2) + 128 + spike
	}
	for _, tx := range a.Transmitters {
		a.add(tx, level*math.Sqrt(2/a.Rate*math.Pow(10, tx.Strength/10)))
	}
	raw := make([]byte, 2*n)
	for i, x := range a.sum {
		raw[i] = byte(min(max(int(x), 0), 255))
	}
	a.Elapsed += float64(n) / a.Rate
	return raw
}

func (a *Air) add(tx *Transmitter, size float64) {
	since := a.Elapsed - tx.First.Seconds()
	number := int(math.Floor((since + stepLength) / tx.Period.Seconds()))
	if number < 0 {
		return
	}
	if tx.number != number+1 {
		tx.number, tx.kept = number+1, tx.Burst(number)
	}
	at := (since - float64(number)*tx.Period.Seconds()) * burstRate
	if at >= float64(len(tx.kept)) {
		return
	}
	now := a.Start.Add(time.Duration((a.Elapsed + stepLength/2) * float64(time.Second)))
	carrier := tx.Frequency(now)/(1+(a.PPM+a.Drift*a.Elapsed)/1e6) - a.Centre
	if math.Abs(carrier) > 0.49*a.Rate {
		return
	}
	_, circle := tables()
	for i := 0; i < len(a.sum); i, at = i+2, at+burstRate/a.Rate {
		if k := int(at); at >= 0 && k+1 < len(tx.kept) {
			deviation := float64(tx.kept[k]) + float64(tx.kept[k+1]-tx.kept[k])*(at-float64(k))
			tx.phase += uint32(int64((carrier + deviation) * (1 << 32 / a.Rate)))
			point := circle[tx.phase>>20<<1:]
			a.sum[i], a.sum[i+1] = a.sum[i]+float32(size)*point[0], a.sum[i+1]+float32(size)*point[1]
		}
	}
}

// Record saves the next stretch of time as SigMF, and returns the file with the metadata.
func (a *Air) Record(stem string, length time.Duration) (path string, err error) {
	start := a.Start.Add(time.Duration(a.Elapsed * float64(time.Second))).UTC()
	meta, _ := json.Marshal(map[string]any{ // Numbers and strings always encode.
		"global": map[string]any{"core:datatype": "cu8", "core:sample_rate": a.Rate, "core:version": "1.2.5"},
		"captures": []any{
			map[string]any{"core:sample_start": 0, "core:frequency": a.Centre, "core:datetime": start},
		},
		"annotations": []any{},
	})
	file, err := os.Create(stem + ".sigmf-data")
	if err != nil {
		return "", err
	}
	_, err = io.CopyN(file, a, 2*int64(length.Seconds()*a.Rate))
	return stem + ".sigmf-meta", errors.Join(err, file.Close(), os.WriteFile(stem+".sigmf-meta", meta, 0o644))
}
