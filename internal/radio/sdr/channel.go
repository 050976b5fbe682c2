package sdr

import (
	"math"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/dsp"
	"github.com/sidsd/sidsd/internal/radio/modem"
	"github.com/sidsd/sidsd/track"
)

const (
	// lookLength is about half of a short burst at 9600 Bd, and shows any signal that can be decoded.
	lookLength = 64 * time.Millisecond
	// delay is the looks by which the modem's samples are held back, so that even the first burst is centred.
	delay = 4
	// widening is for a signal that deviates more than is usual for its mode.
	widening = 1.6
	// usable is the share of a stream's rate, on each side of its centre, in which anything can be heard.
	usable = 0.47
	// widestSearch bounds the work for a microwave downlink.
	widestSearch = 250_000
)

// A moment is when a sample came in.
type moment struct {
	read time.Time // on the monotonic clock, unless it is from a recording
	wall time.Time // by the station's
}

func (m moment) add(d time.Duration) moment { return moment{m.read.Add(d), m.wall.Add(d)} }

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// A look is a few blocks of the spectrum around a satellite's predicted frequency.
type look struct {
	strips           []dsp.Strip
	filled           int
	power            []float32
	end              moment
	predicted, slope float64 // in its middle, and from block to block
	blobs            []blob
}

// A channel hears one satellite for one pass. The receiver's lock guards it.
//
//	strips ─ finder ─ blobs ─ traces ─ where to listen
//	   └───── held back ──────────────── tuner ─ modem ─ frames, each with the traces that it may be of
type channel struct {
	radio.Channel
	crystal *crystal
	grid    dsp.Grid
	centre  float64 // of the stream
	feed    func(modem.Chunk)

	looks  []*look // the oldest first; the last is being filled
	spare  *look
	meter  dsp.Meter
	finder finder
	traces traces
	span   int // of a strip, in bins on each side

	offset        float64 // where it listens, from the prediction
	tuner         *dsp.Tuner
	narrow, wide  *dsp.Tuner
	discriminator dsp.Discriminator
	leveller      dsp.Leveller

	history   []heard    // the latest looks that went to the modem
	waterfall *waterfall // may be nil
}

func newChannel(wanted radio.Channel, c *crystal, grid dsp.Grid, feed func(modem.Chunk)) *channel {
	width, downlink := float64(wanted.Modem.Width), float64(wanted.Downlink)
	ch := &channel{
		Channel: wanted, crystal: c, grid: grid, feed: feed,
		finder: finder{width: width, bin: grid.BinWidth()}, traces: traces{width: width},
		narrow: dsp.NewTuner(grid, modem.Rate, width),
		wide:   dsp.NewTuner(grid, modem.Rate, max(width, min(width*widening, 0.9*modem.Rate))),
	}
	search := downlink*max(worstCrystal, math.Abs(c.ppm())+10)/1e6 + float64(wanted.Tolerance+intake.MeasuringError)
	ch.span = int(min(max(search, waterfallWidth/2), widestSearch)/grid.BinWidth()) + ch.wide.Reach()
	ch.tuner, ch.offset = ch.narrow, ch.expected()
	return ch
}

// expected returns the offset at which the satellite is likeliest to be.
func (ch *channel) expected() float64 {
	return shiftBy(ch.crystal.expect(ch.NORAD, ch.Downlink), float64(ch.Downlink))
}

// covered reports whether the stream reaches the satellite's frequency.
func (ch *channel) covered() bool {
	return math.Abs(float64(ch.Downlink)-ch.centre) < usable*ch.grid.Rate+float64(ch.Downlink)/38_000
}

func (ch *channel) predict(t time.Time) float64 {
	const lightSpeed = 299_792.458
	look, _ := ch.Station.Look(ch.Orbit, t) // It is in a pass, so the orbit holds.
	return float64(ch.Downlink) * (1 - look.RangeRate/lightSpeed)
}

// take deals with the analyser's block, whose valid part starts at a moment.
func (ch *channel) take(a *dsp.Analyser, start moment) {
	if n := len(ch.looks); n == 0 || ch.looks[n-1].filled == len(ch.looks[n-1].strips) {
		ch.looks = append(ch.looks, ch.newLook(start))
	}
	l := ch.looks[len(ch.looks)-1]
	a.Cut(&l.strips[l.filled])
	ch.meter.Add(l.power, &l.strips[l.filled])
	if l.filled++; l.filled < len(l.strips) {
		return
	}
	ch.search(l)
	if n := len(ch.looks); n > 1 {
		ch.follow(ch.looks[n-2], l)
	}
	if len(ch.looks) > delay {
		ch.passOn()
	}
}

func (ch *channel) newLook(start moment) *look {
	hop, l := float64(ch.grid.Hop())/ch.grid.Rate, ch.spare
	if ch.spare = nil; l == nil {
		l = &look{strips: make([]dsp.Strip, int(lookLength.Seconds()/hop+0.5)), power: make([]float32, 2*ch.span-1)}
		for i := range l.strips {
			l.strips[i].Vector = dsp.NewVector(2*ch.span + 1)
		}
	}
	l.filled, l.blobs, l.end = 0, nil, start.add(seconds(hop*float64(len(l.strips))))
	from, to := ch.predict(start.wall), ch.predict(l.end.wall)
	l.predicted, l.slope = (from+to)/2, (to-from)/float64(len(l.strips))
	clear(l.power)
	for i := range l.strips {
		l.strips[i].First = int(math.Round((l.predicted-ch.centre)/ch.grid.BinWidth())) - ch.span
	}
	return l
}

func (ch *channel) search(l *look) {
	first, edge := l.strips[0].First+1, int(usable*float64(ch.grid.Size))
	from := min(max(-edge-first, 0), len(l.power))
	power := l.power[from:max(min(edge-first, len(l.power)), from)]
	lowest := ch.centre + float64(first+from)*ch.grid.BinWidth()
	l.blobs = ch.finder.find(power, lowest, l.filled)
	if ch.waterfall != nil {
		middle := l.predicted + shiftBy(ch.crystal.ppm(), l.predicted)
		ch.waterfall.add(l.end.wall, power, lowest-middle, ch.grid.BinWidth())
	}
}

// follow gives a look's blobs to their traces, now that the next shows which are the edges of bursts.
func (ch *channel) follow(l, next *look) {
	for i := range l.blobs {
		for j := range next.blobs {
			if a, b := &l.blobs[i], &next.blobs[j]; math.Abs(a.frequency-b.frequency) < ch.traces.width/3 {
				a.edge, b.edge = a.edge || 2*a.strength < b.strength, b.edge || 2*b.strength < a.strength
			}
		}
		if b := &l.blobs[i]; !b.edge {
			ch.traces.add(b, l.predicted, l.end.wall)
		}
	}
}

// passOn gives the oldest look to the modem.
func (ch *channel) passOn() {
	l := ch.looks[0]
	tuner := ch.narrow
	if r := ch.choose(); r == nil {
		ch.offset = ch.expected()
	} else if ch.offset = r.offset; r.spread > 0.32*ch.traces.width {
		tuner = ch.wide
	}
	tuner.Follow(ch.tuner)
	ch.tuner = tuner

	samples := make([]byte, 0, ch.Modem.Bytes(lookLength*11/10))
	for i := range l.strips[:l.filled] {
		frequency := l.predicted + l.slope*(float64(i)-float64(len(l.strips)-1)/2) + ch.offset
		if v := tuner.Tune(&l.strips[i], frequency-ch.centre); ch.Modem.IQ {
			samples = ch.leveller.AppendIQ(samples, v)
		} else {
			samples = ch.discriminator.AppendAudio(samples, v)
		}
	}
	ch.remember(l)
	ch.feed(modem.Chunk{Samples: samples, End: l.end.read})
	ch.looks, ch.spare = slices.Delete(ch.looks, 0, 1), l
}

// flush passes on what is held back, before a gap in the stream or at the pass's end.
func (ch *channel) flush() {
	if n := len(ch.looks); n > 0 && ch.looks[n-1].filled == len(ch.looks[n-1].strips) {
		ch.follow(ch.looks[n-1], &look{})
	} else if n > 1 {
		ch.follow(ch.looks[n-2], &look{})
	}
	for len(ch.looks) > 0 {
		ch.passOn()
	}
}

// choose returns the trace to listen to, or nil. That is the satellite's once that is proved.
// Until then it is the likeliest of those that are on the air, and never the loudest.
func (ch *channel) choose() (best *trace) {
	if own := ch.own(); own != nil {
		return own
	}
	expected, least := ch.expected(), math.Inf(1)
	consider := func(r *trace, handicap float64) {
		if r == nil || r.onGround || !r.inSky && !ch.inReach(r.offset) {
			return
		}
		if distance := math.Abs(r.offset-expected) + handicap; distance < least {
			best, least = r, distance
		}
	}
	const later, silent = 1e3, 1e6
	for i, l := range ch.looks {
		for _, b := range l.blobs {
			consider(b.trace, later*float64(i))
		}
	}
	for _, r := range ch.traces.all {
		consider(r, silent/min(r.n, 3))
	}
	return best
}

// inReach reports whether the satellite can be at an offset, for all that is known of the crystal.
func (ch *channel) inReach(offset float64) bool {
	downlink := float64(ch.Downlink)
	reach := float64(ch.Tolerance+intake.MeasuringError) + ch.crystal.doubt(downlink)
	return math.Abs(offset-shiftBy(ch.crystal.ppm(), downlink)) <= reach
}

// inSky returns the likeliest of the traces that follow the satellite's Doppler shift, or nil.
func (ch *channel) inSky() (best *trace) {
	expected := ch.expected()
	// Strays beside a trace follow the shift too, and are told by their fewer looks.
	miss := func(r *trace) float64 {
		return (math.Abs(r.offset-expected) + ch.traces.width) / math.Sqrt(min(r.n, 50))
	}
	for _, r := range ch.traces.all {
		if r.inSky && (best == nil || miss(r) < miss(best)) {
			best = r
		}
	}
	return best
}

// own returns the satellite's trace, or nil. Without a calibration, one far from where the satellite was
// expected may be that of another from the same launch, so the search goes on.
func (ch *channel) own() *trace {
	if r := ch.inSky(); r != nil && ch.inReach(r.offset) && ch.near(r.offset) {
		return r
	}
	return nil
}

// near reports whether an offset is within an ordinary transmitter's error of where the satellite is expected.
func (ch *channel) near(offset float64) bool {
	const usual = 7_000
	return math.Abs(offset-ch.expected()) <= usual ||
		math.Abs(offset-shiftBy(ch.crystal.ppm(), float64(ch.Downlink))) <= usual
}

// vote tells the crystal where the satellite has lately been seen.
func (ch *channel) vote(now time.Time) {
	if r := ch.inSky(); r != nil && now.Sub(r.seen) < 2*time.Second {
		ppm := (r.predicted/(r.predicted+r.offset) - 1) * 1e6
		ch.crystal.count(vote{NORAD: ch.NORAD, Downlink: ch.Downlink, PPM: ppm, Time: now.UTC()})
	}
}

// sighting returns nil unless the satellite's signal has been seen.
func (ch *channel) sighting() *radio.Sighting {
	r := ch.inSky()
	if r == nil || !ch.inReach(r.offset) {
		return nil
	}
	offset := r.offset - shiftBy(ch.crystal.ppm(), r.predicted)
	return &radio.Sighting{SNR: decibels(r.strength), Offset: track.Hertz(math.Round(offset))}
}

func decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }
