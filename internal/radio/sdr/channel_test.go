package sdr

import (
	"math"
	"path/filepath"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/demo/dongle"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/radio/modem"
	"github.com/sidsd/sidsd/track"
)

// miss returns how far a channel listens from a transmitter.
func (s *scene) miss(ch *channel, tx *dongle.Transmitter) float64 {
	heard := tx.Frequency(s.now()) / (1 + (s.air.PPM+s.air.Drift*s.air.Elapsed)/1e6)
	return math.Abs(ch.predict(s.now()) + ch.offset - heard)
}

func TestTheFirstBurstIsCentredWhereverTheCrystalAndTheTransmitterPutIt(t *testing.T) {
	for _, c := range []struct {
		ppm float64
		off track.Hertz
	}{{0, 0}, {60, -5000}, {-60, 5000}, {25, 3000}} {
		s := newScene(t, 250_000, c.ppm)
		tx := s.satellite(436_560_000, time.Minute, c.off, 48)
		r := s.listen(&crystal{})
		ch, checked := r.channels[0], 0
		ch.feed = func(chunk modem.Chunk) {
			if into := chunk.End.Sub(epochOfTests) - tx.First; into > 0 && into < 190*time.Millisecond {
				if checked++; s.miss(ch, tx) > 700 {
					t.Errorf("%+v: %v into the burst it is %.0f Hz off", c, into, s.miss(ch, tx))
				}
			}
		}
		if s.play(r, time.Second); checked < 2 {
			t.Errorf("%+v: the burst did not reach the modem", c)
		}
	}
}

func TestNoOtherSignalCapturesAChannel(t *testing.T) {
	const downlink = 436_560_000
	steady := func(int) dongle.Burst { return dongle.Carrier(1) }
	for name, disturb := range map[string]func(s *scene, at float64){
		"a carrier in the channel": func(s *scene, at float64) { s.transmit(dongle.OnGround(at+2500), 75, steady).First = 0 },
		"a carrier where the satellite is expected": func(s *scene, at float64) {
			s.transmit(dongle.OnGround(at+35e-6*downlink), 80, steady).First = 0
		},
		"a loud neighbour on the ground": func(s *scene, at float64) {
			s.transmit(dongle.OnGround(at+20_000), 78, fsk(1)).Period = 150 * time.Millisecond
		},
		"a loud neighbour that sends at the same moments": func(s *scene, at float64) {
			s.transmit(dongle.OnGround(at-20_000), 78, fsk(1)).First = s.air.Transmitters[0].First
		},
		"a station where the satellite is expected": func(s *scene, at float64) {
			s.transmit(dongle.OnGround(at+35e-6*downlink), 65, fsk(1))
		},
	} {
		s := newScene(t, 250_000, 35)
		tx := s.satellite(downlink, 30*time.Second, 0, 55)
		s.air.Gain = 28
		disturb(s, s.predicted(0, 0))
		r := s.listen(&crystal{})
		s.play(r, 15*time.Second)
		ch := r.channels[0]
		seen, votes := ch.sighting(), r.crystal.Votes
		if s.miss(ch, tx) > 700 || seen == nil || math.Abs(seen.SNR-55) > 3 || len(votes) != 1 || math.Abs(votes[0].PPM-35) > 2 {
			t.Errorf("%s: it is %.0f Hz off, has seen %+v, and votes %+v", name, s.miss(ch, tx), seen, votes)
		}
	}
}

func TestNoiseTheSpikeAndTheGroundAreNoSightingAndNoVote(t *testing.T) {
	s := newScene(t, 250_000, 0)
	s.satellite(436_500_000, 20*time.Second, 0, 0) // across the centre
	s.satellite(436_570_000, 20*time.Second, 0, 0)
	s.transmit(dongle.OnGround(s.predicted(1, 5*time.Second)), 62, fsk(1))
	r := s.listen(&crystal{})
	s.play(r, 20*time.Second)
	if n := len(r.channels[0].traces.all); n > 0 || r.channels[1].sighting() != nil || len(r.crystal.Votes) > 0 {
		t.Errorf("%d traces in noise, sighting %+v, votes %+v", n, r.channels[1].sighting(), r.crystal.Votes)
	}
	if !r.channels[1].traces.groundNear(s.predicted(1, 5*time.Second), s.predicted(1, 5*time.Second)) {
		t.Error("the station on the ground was not known for one")
	}
}

func TestASignalThatDeviatesMoreGetsAWiderChannel(t *testing.T) {
	for deviation, wide := range map[float64]bool{2400: false, 3000: false, 5000: true} {
		s := newScene(t, 250_000, 0)
		s.satellite(436_560_000, time.Minute, 0, 60).Burst = func(n int) dongle.Burst {
			return dongle.G3RUH(nameless(1, n), deviation)
		}
		r := s.listen(&crystal{})
		if s.play(r, 3*time.Second); (r.channels[0].tuner == r.channels[0].wide) != wide {
			t.Errorf("±%v Hz: wide is %v, at a spread of %.0f Hz", deviation, !wide, r.channels[0].traces.all[0].spread)
		}
	}
}

func TestTheCrystalIsWhatThreeSatellitesAgreeOnAndIsFollowedAsItDrifts(t *testing.T) {
	s := newScene(t, 960_000, -45)
	s.air.Drift = 0.02 // far more than a dongle that warms up
	for i, off := range []track.Hertz{4000, 200, -300, 0} {
		s.satellite(436_200_000+track.Hertz(i)*180_000, 20*time.Second, off, 56)
	}
	r := s.listen(&crystal{})
	s.play(r, 25*time.Second)
	if c := r.crystal; c.PPM == nil || math.Abs(*c.PPM+44.5) > 0.7 {
		t.Fatalf("the crystal is %+v", c)
	}
	if seen := r.channels[0].sighting(); math.Abs(float64(seen.Offset)-4000) > 400 {
		t.Errorf("the first transmitter is %d Hz off", seen.Offset)
	}

	path := filepath.Join(t.TempDir(), "calibration.json")
	if err := r.crystal.store(path); err != nil {
		t.Fatal(err)
	}
	again, err := loadCrystal(path, "", nil)
	if expected := shiftBy(again.expect(50_001, 436_200_000), 436_200_000); err != nil || math.Abs(expected-44.5*436.2-4000) > 400 {
		t.Errorf("after a restart it is expected %.0f Hz off: %v", expected, err)
	}
	if other, _ := loadCrystal(path, "RTL-SDR 1", nil); other.PPM != nil || len(other.Votes) > 0 {
		t.Errorf("another dongle got %+v", other)
	}
}

func TestACalibrationNeedsThreeFrequenciesAndGivesWayToNewerOnes(t *testing.T) {
	c, now := &crystal{}, epochOfTests
	cast := func(norad int, megahertz, ppm float64) {
		now = now.Add(time.Minute)
		c.count(vote{NORAD: norad, Downlink: track.Hertz(megahertz * 1e6), PPM: ppm, Time: now})
	}
	for norad := range 5 { // One signal, in five channels
		cast(norad, 437, 12)
	}
	if cast(10, 436, 12); c.PPM != nil {
		t.Fatalf("two frequencies gave %v ppm", *c.PPM)
	}
	cast(11, 435, 20)
	if cast(12, 435.5, 13); c.ppm() != 12 {
		t.Fatalf("it is %v ppm", c.ppm())
	}
	for i, ppm := range []float64{-30, -31, -29} { // The dongle was swapped.
		cast(20+i, 436.1+float64(i)/10, ppm)
	}
	if c.ppm() != -30 {
		t.Errorf("it is still %v ppm", c.ppm())
	}
	c.PPM, c.fixed = new(5.0), true
	if cast(30, 437.7, -30); c.ppm() != 5 {
		t.Errorf("the user's 5 ppm became %v", c.ppm())
	}
}

func TestAFrameThatComesOutOfNoiseIsNotTheSatellites(t *testing.T) {
	s := newScene(t, 300_000, 0)
	tx := s.satellite(436_560_000, 10*time.Second, 0, 60)
	r := s.listen(&crystal{PPM: new(0.0)})
	s.play(r, 21*time.Second)
	for after, want := range map[time.Duration]intake.Lapse{140 * time.Millisecond: "", 800 * time.Millisecond: intake.OtherSignal} {
		frame := r.channels[0].receive(nameless(1, 1)[:19], epochOfTests.Add(tx.First+19*tx.Period+after))
		if got := frame.observe(true).Unconfirmed; got != want {
			t.Errorf("%v after a burst began: got %q, want %q", after, got, want)
		}
	}
}
