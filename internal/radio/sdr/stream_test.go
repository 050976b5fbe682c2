package sdr

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/modem"
	"github.com/sidsd/sidsd/internal/support/statefolder"
)

func TestSamplesKeepTheirTimesThroughDelaysLossesAndDrift(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	c, arrival := sampleClock{rate: 2_400_000}, epochOfTests
	for block := range 20 * 3600 {
		taken := epochOfTests.Add(seconds(float64(block+1) * 0.05 / (1 + 60e-6)))
		delay := seconds(0.02 * random.ExpFloat64())
		if block%1000 == 500 { // The network stalls, and then catches up.
			delay = 3 * time.Second
		} else if block > 40_000 && block <= 40_020 { // The dongle loses a second.
			continue
		}
		if due := taken.Add(delay); due.After(arrival) {
			arrival = due
		}
		got, err := c.add(120_000, arrival)
		if recovering := block < 40 || block > 40_000 && block < 40_150; err != nil || !recovering && got.Sub(taken).Abs() > 50*time.Millisecond {
			t.Fatalf("block %d is %v out, %v", block, got.Sub(taken), err)
		}
	}
}

func TestTheGainSuitsTheNoiseAndGivesWayToALoudNeighbour(t *testing.T) {
	random, raw := rand.New(rand.NewPCG(1, 2)), make([]byte, 61*500)
	for _, noiseAtFullGain := range []float64{3, 20, 300} {
		g, now := gainControl{index: 20, steps: len(r820tGains)}, epochOfTests
		// listen returns the noise in steps of the converter, and the share that clips at the end.
		listen := func(length time.Duration, neighbour float64) (noise, clipped float64) {
			for end := now.Add(length); now.Before(end); now = now.Add(blockLength) {
				noise = noiseAtFullGain * math.Pow(10, float64(r820tGains[g.index]-496)/200)
				for i := 0; i < len(raw); i += 61 {
					raw[i] = byte(min(max(128+noise*(random.NormFloat64()+neighbour*math.Sin(float64(i))), 0), 255))
				}
				_, clipped = levels(raw)
				g.add(raw, now)
			}
			return noise, clipped
		}
		settled, _ := listen(15*time.Second, 0)
		_, clipped := listen(30*time.Second, 70)
		resting, _ := listen(time.Minute, 0)
		again, _ := listen(2*time.Minute, 0)
		if settled < 2.3 || settled > loudNoise || clipped > 0 || resting > 2 || again < 2.3 {
			t.Errorf("%v: noise %.1f, then %.3f clipped, then %.1f and %.1f", noiseAtFullGain, settled, clipped, resting, again)
		}
	}
}

func TestTheLeastValuableChannelIsDroppedForWantOfCPUButNeverTheLast(t *testing.T) {
	s := newScene(t, 300_000, 0)
	r := New(config.Source{SDR: &config.SDR{Rate: 300_000, Format: "cu8"}},
		radio.Host{Log: zap.NewNop(), Now: s.now}, statefolder.Folder(t.TempDir()))
	r.receiver.restart(s.air.Centre)
	for i := range 3 {
		s.satellite(436_560_000, 0, 0, 0)
		p := &pass{cutOff: func() {}}
		p.channel, p.modem = r.receiver.open(s.channels[i], modem.Job{Log: zap.NewNop()})
		r.passes = append(r.passes, p)
	}
	r.link.Connected = true
	s.play(r.receiver, time.Second)
	const over = intake.Overload
	for i, want := range [][]intake.Lapse{{"", "", ""}, {"", "", over}, {"", over, over}, {"", over, over}} {
		var got []intake.Lapse
		r.shed()
		for _, channel := range r.State().Channels {
			got = append(got, channel.Unconfirmed)
		}
		if r.shortAt = time.Now().Add(time.Hour); !slices.Equal(got, want) {
			t.Errorf("step %d: got %q, want %q", i, got, want)
		}
	}
}
