package simulation

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/elements"
	"github.com/sidsd/sidsd/track/sgp4"
)

// A Satellite is a made-up one. While it is up, it sends numbered frames.
type Satellite struct {
	NORAD    int
	Downlink track.Hertz
	Callsign string        // empty if its frames are not AX.25, and name no sender
	Interval time.Duration // the mean time between frames; 0 if it is dead
	Priority int
	Unwanted bool // it is in the lists, but not in the config

	TurnsADay, Inclination, Node, Anomaly float64
}

func (s *Satellite) name() string { return fmt.Sprint("SIM-", s.NORAD) }

func (s *Satellite) orbit() (track.Orbit, error) {
	sets, skipped := elements.Parse([]byte(elementsOf(*s)))
	if len(sets) != 1 {
		return nil, fmt.Errorf("it has no orbit: %v", skipped)
	}
	return sgp4.New(sets[0].Elements)
}

// MadeUp returns up to 26 satellites in random low orbits, each on its own frequency. Every other has a callsign.
func MadeUp(seed uint64, n int) []Satellite {
	random, satellites := rand.New(rand.NewPCG(seed, 0)), make([]Satellite, n)
	for i := range satellites {
		satellites[i] = Satellite{
			NORAD: 50_001 + i, Downlink: track.Hertz(435_100_000 + 100_000*i), Interval: 20 * time.Second,
			TurnsADay: 14 + 1.5*random.Float64(), Inclination: 50 + 50*random.Float64(),
			Node: 360 * random.Float64(), Anomaly: 360 * random.Float64(),
		}
		if i%2 == 0 {
			satellites[i].Callsign = fmt.Sprintf("DP0SA%c", 'A'+i)
		}
	}
	return satellites
}

// A transmission is the truth about a frame.
type transmission struct {
	norad int // 0 for the neighbour
	read  time.Time
}

// fly sends a satellite's frames until the story ends.
func (w *World) fly(s Satellite, random *rand.Rand) {
	orbit, err := s.orbit()
	for day := Epoch; err == nil && s.Interval > 0; day = day.Add(24 * time.Hour) {
		var passes []track.Pass
		end := day.Add(24 * time.Hour)
		passes, err = position.Passes(orbit, day, end)
		for _, pass := range passes {
			for at := cmp.Or(pass.AOS, day); at.Before(cmp.Or(pass.LOS, end)); {
				if !w.sleep(time.Until(at)) {
					return
				}
				look, _ := position.Look(orbit, at) // It is in a pass, so the orbit holds.
				w.locked(func() { w.busy = s.Downlink })
				w.transmit(s.NORAD, look.Doppler(s.Downlink), header(s.Callsign))
				at = at.Add(s.Interval/2 + time.Duration(random.Int64N(int64(s.Interval))))
			}
		}
		if !w.sleep(time.Until(end)) {
			return
		}
	}
	if err != nil {
		w.t.Errorf("%s: %v", s.name(), err)
	}
}

// neighbour is an APRS station that is so near that it gets into the receiver on any frequency.
func (w *World) neighbour() {
	for w.sleep(5*time.Minute + 7*time.Millisecond) {
		w.transmit(0, 0, header("DL1ABC"))
	}
}

// header returns the start of a UI frame, or nil for no callsign.
func header(callsign string) (data []byte) {
	if callsign == "" {
		return nil
	}
	for _, b := range fmt.Appendf(nil, "APRS  0%-6s0", callsign) {
		data = append(data, b<<1)
	}
	data[13] |= 1
	return append(data, 0x03, 0xF0)
}

// nextFrame returns one that is like no other. The caller holds w.mu.
func (w *World) nextFrame(header []byte) []byte {
	w.numbered++
	return fmt.Appendf(slices.Clone(header), ">simulated frame number %d", w.numbered)
}
