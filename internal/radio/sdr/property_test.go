package sdr

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/demo/dongle"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/iq"
	"github.com/sidsd/sidsd/internal/radio/modem"
	"github.com/sidsd/sidsd/internal/support/statefolder"
	"github.com/sidsd/sidsd/track"
)

var firstSeed = flag.Uint64("first-seed", 0, "the first crowded sky to try")
var seeds = flag.Uint64("seeds", 3, "how many crowded skies to try")

const crowdLength = 40 * time.Second

// crowdedScene has satellites that share or cross frequencies, one that is alone, and stations on the
// ground that send the same kind of frame among them. None names its sender. The last satellite has no channel.
func crowdedScene(t *testing.T, seed uint64) *scene {
	random := rand.New(rand.NewPCG(seed, 7))
	within := func(most float64) float64 { return most * (2*random.Float64() - 1) }
	s := newScene(t, 300_000, within(60))
	s.air.Seed, s.air.Drift, s.air.Gain = seed, within(0.005), 30
	add := func(downlink track.Hertz) {
		s.satellite(downlink, seconds(20+within(100)), track.Hertz(within(5000)), 60+within(8))
	}
	add(436_410_000)
	for range 3 {
		add(436_570_000 + 10_000*track.Hertz(random.IntN(4)))
	}
	for i := range 2 {
		near := s.predicted(i, seconds(20+within(20))) + within(15_000)
		s.transmit(dongle.OnGround(near), 66+within(10), fsk(i))
	}
	s.transmit(dongle.OnGround(s.predicted(1, 0)+within(20_000)), 70, func(int) dongle.Burst { return dongle.Carrier(1) })
	for _, tx := range s.air.Transmitters[:6] {
		tx.First, tx.Period = seconds(3+within(2.5)), seconds(1.5+within(0.7))
	}
	// A station that first comes on the air right on a satellite's signal cannot be told from it in time.
	for _, ground := range s.air.Transmitters[4:6] {
		onTop := func(tx *dongle.Transmitter) bool {
			first := epochOfTests.Add(max(ground.First, tx.First))
			return math.Abs(tx.Frequency(first)-ground.Frequency(first)) < 700
		}
		for slices.ContainsFunc(s.air.Transmitters[:4], onTop) {
			ground.Frequency = dongle.OnGround(ground.Frequency(epochOfTests) + 300)
		}
	}
	s.channels, s.catalog = s.channels[:3], catalogOf(t, "FSK 9600", s.satellites...)
	return s
}

// audit returns how many of the lone satellite's frames were sent.
func audit(t *testing.T, s *scene, heard []*intake.Observation) (alone int) {
	rules, stored := &intake.Rules{Catalog: s.catalog}, map[string]bool{}
	for _, o := range heard {
		var sender, n int
		_, _ = fmt.Sscanf(string(o.Data[2:]), "%d %d", &sender, &n)
		o.Position, o.TimedBy = here, intake.ByUTCFile
		if got := rules.Decide(*o).Record; got.Held == "" && got.NORAD != sender {
			t.Errorf("seed %d: frame %d of %d, at %v, went under %d: %s", s.air.Seed, n, sender, o.Time, got.NORAD, got.Evidence)
		} else if got.Held == "" && sender == s.satellites[0].NORAD {
			alone++
		}
		if stored[string(o.Data)] {
			t.Errorf("seed %d: frame %d of %d is stored twice", s.air.Seed, n, sender)
		}
		stored[string(o.Data)] = true
	}
	return alone
}

// greedyModem decodes more than any real one: each burst within 5 kHz of its channel, unless
// another there is as strong. So it tries the rules harder, and needs no process.
func (s *scene) greedyModem(r *receiver, ch *channel) func(modem.Chunk) {
	const airtime = 135 * time.Millisecond
	var last time.Time
	var offsets [2]float64 // of this chunk, and of the one before, which has most of a burst that ends in this
	return func(chunk modem.Chunk) {
		from, to := last.Sub(epochOfTests), chunk.End.Sub(epochOfTests)
		off := func(tx *dongle.Transmitter) float64 {
			return math.Abs(tx.Frequency(chunk.End)/(1+s.air.PPM/1e6) - ch.predict(chunk.End) - offsets[1])
		}
		last, offsets = chunk.End, [2]float64{ch.offset, offsets[0]}
		for i, tx := range s.air.Transmitters[:6] {
			n := int((to - tx.First - airtime) / tx.Period)
			end := tx.First + tx.Period*time.Duration(n) + airtime
			decoded := end > from && end <= to && off(tx) < 5000
			for _, other := range s.air.Transmitters[:6] {
				overlaps := end > other.First && (end-other.First)%other.Period < 2*airtime
				decoded = decoded && (other == tx || !overlaps || off(other) > 9000 || other.Strength < tx.Strength-4)
			}
			if sender := map[bool]int{true: 50_001 + i, false: i - 4}[i < 4]; decoded {
				r.post(ch, nameless(sender, n), chunk.End)
			}
		}
	}
}

func TestNoLiveFrameGoesUnderAWrongSatelliteOrTwice(t *testing.T) {
	testenv.Slow(t)
	sent, due := 0, 0
	skies := []uint64{111, 162, 304} // In these, a ground station's bursts overlap those of satellites.
	for n := range *seeds {
		skies = append(skies, *firstSeed+n)
	}
	for _, seed := range skies {
		s := crowdedScene(t, seed)
		var heard []*intake.Observation
		settings := &config.SDR{Rate: int(s.air.Rate), Format: "cu8"}
		if seed%2 == 0 {
			settings.PPM = new(s.air.PPM + 2)
		}
		r := New(config.Source{SDR: settings}, radio.Host{
			Log: zap.NewNop(),
			Hear: func(o *intake.Observation, read time.Time) {
				o.Time, heard = read, append(heard, o)
				audit(t, s, heard[len(heard)-1:])
			},
			// Each verdict counts, since a frame goes as soon as one allows it.
			Revise: func(_ time.Time, revise func(*intake.Observation) bool) {
				for _, o := range heard {
					if revise(o) {
						audit(t, s, []*intake.Observation{o})
					}
				}
			},
		}, statefolder.Folder(t.TempDir()))
		r.receiver = s.listen(r.receiver.crystal)
		var passes []*pass
		for _, ch := range r.receiver.channels {
			ch.feed, passes = s.greedyModem(r.receiver, ch), append(passes, &pass{channel: ch, complete: true})
		}
		for range crowdLength / time.Second {
			s.play(r.receiver, time.Second)
			r.hear()
			r.revise(nil)
		}
		r.revise(passes)
		sent += audit(t, s, heard)
		due += int((crowdLength - s.air.Transmitters[0].First) / s.air.Transmitters[0].Period)
	}
	if t.Logf("%d of the lone satellite's %d frames went", sent, due); sent < due*6/10 {
		t.Error("that is too few")
	}
}

func TestNoRecordedFrameGoesUnderAWrongSatelliteOrTwiceWithDirewolf(t *testing.T) {
	testenv.Program(t, "direwolf")
	t.Parallel()
	sent := 0
	for seed := range max(*seeds/6, 1) {
		s := crowdedScene(t, 1000+seed)
		for i := range s.channels {
			s.channels[i].Modem = direwolfFor(t, "FSK 9600")
		}
		var heard []*intake.Observation
		for _, o := range s.decode(crowdLength) {
			heard = append(heard, &o)
		}
		sent += audit(t, s, heard)
	}
	if t.Logf("%d frames of the lone satellite went", sent); sent < 10 {
		t.Error("that is too few")
	}
}

// decode records the scene, and gives that to its channels' real modems.
func (s *scene) decode(length time.Duration) []intake.Observation {
	path, err := s.air.Record(s.t.TempDir()+"/pass", length)
	if err != nil {
		s.t.Fatal(err)
	}
	recording, err := iq.Open(path, iq.Given{})
	if err != nil {
		s.t.Fatal(err)
	}
	defer recording.Close()
	heard, err := (&Decoding{
		Recording: recording, Channels: s.channels, Command: newCommand, Log: zap.NewNop(), Progress: func(time.Duration) {},
		Failed: func(_ radio.Channel, err error) { s.t.Error(err) },
	}).Run(s.t.Context())
	if err != nil {
		s.t.Fatal(err)
	}
	return heard
}
