package directory

import (
	"cmp"
	"iter"
	"regexp"
	"slices"

	"github.com/sidsd/sidsd/track"
)

// sameChannel is how far apart two lists may put one transmitter.
const sameChannel track.Hertz = 5_000

// A Downlink is one mode and speed that a satellite sends on one frequency. A channel
// with several has a Downlink for each, in a row, with the same Frequency and Drift.
type Downlink struct {
	Frequency track.Hertz `json:"hz"`             // the nominal one, or a transponder's lower edge
	Drift     track.Hertz `json:"drift,omitzero"` // how far above that it really is
	Mode      string      `json:"mode,omitzero"`
	Baud      float64     `json:"baud,omitzero"`

	// With neither of these, it is not known whether a modem could get frames from it.
	Data         bool `json:"data,omitzero"`
	MorseOrVoice bool `json:"voice,omitzero"` // or pictures sent as sound

	AX25 bool `json:"ax25,omitzero"` // its frames are known to be AX.25
}

var (
	// dataMode leaves out PSK31, which is typed by hand.
	dataMode = regexp.MustCompile(`(?i)(FSK|MSK|PSK|LoRa|DUV|DOKA|APRS|AX\.?25|AX\.?100|packet)($|[^3])`)
	// voiceMode leaves out a plain "FM", which is also said of transmitters that nobody has described.
	voiceMode = regexp.MustCompile(`(?i)^(FM[ _/])?(CW|SSB|SSTV|voice|digitalker|transponder)([ _/](FM|CW|SSTV|voice))*$`)
	ax25Mode  = regexp.MustCompile(`(?i)AX\.?25`)
	bareMode  = regexp.MustCompile(`(?i)^([AG]?FSK|G?MSK|BPSK)$`)
)

// newDownlink reports false for a frequency on which no satellite sends.
func newDownlink(hertz float64, mode string, baud float64) (Downlink, bool) {
	if !(hertz >= 1e6 && hertz <= 300e9) { // written so that NaN fails too
		return Downlink{}, false
	}
	if !(baud > 0 && baud < 1e10) {
		baud = 0
	}
	return InMode(track.Hertz(hertz+0.5), clean(mode), baud), true
}

// InMode returns a downlink with all that the name of its mode says.
func InMode(frequency track.Hertz, mode string, baud float64) Downlink {
	return Downlink{
		Frequency: frequency, Mode: mode, Baud: baud,
		Data: dataMode.MatchString(mode), MorseOrVoice: voiceMode.MatchString(mode), AX25: ax25Mode.MatchString(mode),
	}
}

// Near reports whether a frequency is the same channel, with or without the drift.
func (d Downlink) Near(frequency track.Hertz) bool {
	within := func(off track.Hertz) bool { return max(off, -off) <= sameChannel }
	return within(frequency-d.Frequency) || within(frequency-d.Frequency-d.Drift)
}

// Channels yields the downlinks of each frequency. Those with data come first.
func (s *Satellite) Channels() iter.Seq[[]Downlink] {
	return func(yield func([]Downlink) bool) {
		for rest := s.Downlinks; len(rest) > 0; {
			n := 1
			for n < len(rest) && rest[n].Frequency == rest[0].Frequency {
				n++
			}
			if !yield(rest[:n:n]) {
				return
			}
			rest = rest[n:]
		}
	}
}

// downlinks lists each channel once, as its best source describes it.
func (e *entry) downlinks() []Downlink {
	inUse := slices.Concat(e.transmitters, e.Downlinks)
	if len(inUse) == 0 {
		inUse = slices.Concat(e.inactive, e.satYAML)
	}
	var channels [][]Downlink
	for _, d := range inUse {
		known := func(channel []Downlink) bool { return channel[0].Near(d.Frequency) }
		if len(channels) < maxPerRecord && !slices.ContainsFunc(channels, known) {
			channels = append(channels, e.channel(d.Frequency))
		}
	}
	slices.SortStableFunc(channels, func(a, b []Downlink) int { return e.rank(a[0]) - e.rank(b[0]) })
	return slices.Concat(channels...)
}

// channel takes the modes on a frequency from the best source that has data there. The
// others mostly say the same less exactly, as "FSK" for "FSK AX.100 Mode 5".
func (e *entry) channel(frequency track.Hertz) (channel []Downlink) {
	on := func(source []Downlink) []Downlink {
		return slices.DeleteFunc(slices.Clone(source), func(d Downlink) bool { return !d.Near(frequency) })
	}
	var other []Downlink
	for _, source := range [][]Downlink{e.transmitters, e.Downlinks, e.inactive, e.satYAML} {
		found := on(source)
		if channel = slices.DeleteFunc(slices.Clone(found), func(d Downlink) bool { return !d.Data }); len(channel) > 0 {
			break
		}
		if len(other) == 0 {
			other = found
		}
	}
	if len(channel) == 0 {
		channel = other
	}
	// One oscillator serves all modes, and often only one of them has its drift entered.
	nominal, drift := channel[0].Frequency, channel[0].Drift
	for _, d := range on(e.transmitters) {
		if d.Drift != 0 {
			drift = cmp.Or(drift, d.Frequency+d.Drift-nominal)
		}
	}
	framings := on(e.satYAML)
	allAX25 := len(framings) > 0 && !slices.ContainsFunc(framings, func(d Downlink) bool { return !d.AX25 })
	for i := range channel {
		d := &channel[i]
		d.Frequency, d.Drift = nominal, drift
		sameSpeed := func(framing Downlink) bool { return framing.Baud == d.Baud }
		d.AX25 = d.AX25 || allAX25 && bareMode.MatchString(d.Mode) && slices.ContainsFunc(framings, sameSpeed)
	}
	return addNew(nil, channel...)
}

// rank puts first the downlink that a packet station most likely hears.
func (e *entry) rank(d Downlink) int {
	switch usual := slices.IndexFunc(e.usual, d.Near); {
	case !d.Data:
		return 4
	case usual >= 0:
		return min(usual, 1)
	case d.Frequency < 1e9:
		return 2
	}
	return 3
}
