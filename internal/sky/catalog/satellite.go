package catalog

import (
	"cmp"
	"slices"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/directory"
	"github.com/sidsd/sidsd/internal/sky/elements"
	"github.com/sidsd/sidsd/track"
)

// transmitterError is how far from its listed frequency an ordinary transmitter may be.
const transmitterError track.Hertz = 5_000

// A Satellite is a config's entry with what the lists add, or one that only they have.
type Satellite struct {
	Name       string
	NORAD      int // the id that is sent
	ElementIDs elements.IDs
	Match      config.Match
	Downlinks  []Downlink // the usual one first; empty if unknown
	Decoder    string     // the name of its Kaitai Struct definition, if it has one
	Status     string     // as in package directory

	Tolerance     track.Hertz // how far from its predicted frequency it may really be
	Priority      int         // in a schedule
	IgnoreHorizon bool        // the sky is no evidence for or against it
	ForwardTo     []string    // names in Config.Destinations; empty to store only
	ReportTo      []string    // names in Config.Reporters

	// What the user did not write is weaker evidence, and changes with the lists.
	IDListed, CallsignsListed, DownlinksListed, DecoderListed bool

	Discovered bool // the config has no entry for it
	Excluded   bool
	// Doubt says which part of the config may be meant for it, but no longer fits the lists.
	Doubt string

	listed *directory.Satellite // nil if no list has it
}

// A Downlink is a frequency on which a satellite sends.
type Downlink struct {
	Frequency track.Hertz // as it was written, or else the lists' with their drift
	modes     []directory.Downlink
}

// Data reports whether it is known to carry frames.
func (d Downlink) Data() bool { return len(d.modes) > 0 && d.modes[0].Data }

// Signals returns the modes and speeds of all its transmitters, the likeliest first.
// If nothing is known, that is the zero Signal.
func (d Downlink) Signals() []config.Signal {
	signals := make([]config.Signal, max(len(d.modes), 1))
	for i, mode := range d.modes {
		signals[i] = config.Signal{Mode: mode.Mode, Baud: mode.Baud}
	}
	return signals
}

// OnlyAX25 reports whether all its frames are known to be AX.25.
func (d Downlink) OnlyAX25() bool {
	return d.Data() && !slices.ContainsFunc(d.modes, func(mode directory.Downlink) bool { return !mode.AX25 })
}

// mayCarryFrames is false only if nothing but Morse or voice is listed.
func (d Downlink) mayCarryFrames() bool {
	other := func(mode directory.Downlink) bool { return !mode.MorseOrVoice }
	return len(d.modes) == 0 || slices.ContainsFunc(d.modes, other)
}

func listedDownlink(channel []directory.Downlink) Downlink {
	return Downlink{Frequency: channel[0].Frequency + channel[0].Drift, modes: channel}
}

// UsualDownlink is the one that is shown with passes. Its frequency is 0 if none is known.
func (s *Satellite) UsualDownlink() Downlink { return s.DownlinkIn(config.Band{}) }

// DownlinkIn returns its first downlink in a band, or the zero Downlink.
func (s *Satellite) DownlinkIn(band config.Band) (none Downlink) {
	for _, d := range s.Downlinks {
		if band.Holds(d.Frequency) {
			return d
		}
	}
	return none
}

// SendsIn reports whether it is known to have a downlink in a band.
func (s *Satellite) SendsIn(band config.Band) bool { return s.DownlinkIn(band).Frequency != 0 }

// AudibleOn reports whether a source can be where its frames are heard, for all that is known.
func (s *Satellite) AudibleOn(source *config.Source) bool {
	return (s.Match.Source == "" || s.Match.Source == source.Name) && (len(s.Downlinks) == 0 || s.SendsIn(source.Band))
}

// MaySendFrames reports whether it may send frames on a frequency that fits. The lists
// count too, since a satellite does not stop sending on what its entry leaves out.
func (s *Satellite) MaySendFrames(fits func(track.Hertz) bool) bool {
	sends := func(d Downlink) bool { return fits(d.Frequency) && d.mayCarryFrames() }
	if s.listed != nil {
		for channel := range s.listed.Channels() {
			if sends(listedDownlink(channel)) {
				return true
			}
		}
	}
	return slices.ContainsFunc(s.Downlinks, sends)
}

// HasID reports whether an id is the one that is sent, or one that some list gives it.
func (s *Satellite) HasID(id int) bool {
	return id == s.NORAD || s.listed != nil && (s.listed.NORAD == id || slices.Contains(s.listed.OtherIDs, id))
}

// Living reports whether the lists think that it is in orbit and works, or do not say.
func (s *Satellite) Living() bool {
	return s.Status == directory.Alive || s.Status == directory.Unknown
}

// newSatellite completes an entry by what the lists say, which may be nil. Written keys win.
func newSatellite(entry *config.Satellite, listed *directory.Satellite) *Satellite {
	s := &Satellite{
		Name: entry.Name, NORAD: entry.NORAD, ElementIDs: elements.IDs{First: entry.ElementsID},
		Match: entry.Match, Decoder: entry.Decoder, Status: directory.Unknown,
		Tolerance: max(entry.Search, transmitterError), Priority: entry.Priority, IgnoreHorizon: entry.IgnoreHorizon,
		ForwardTo: entry.ForwardTo, ReportTo: entry.ReportTo, listed: listed,
	}
	for _, frequency := range entry.Downlinks {
		s.Downlinks = append(s.Downlinks, Downlink{Frequency: frequency, modes: modesOn(listed, frequency)})
	}
	if listed != nil {
		s.fill()
	}
	if entry.Signal != (config.Signal{}) {
		written := directory.InMode(0, entry.Signal.Mode, entry.Signal.Baud)
		written.Data, written.MorseOrVoice = true, false
		for i := range s.Downlinks {
			s.Downlinks[i].modes = []directory.Downlink{written}
		}
	}
	return s
}

func (s *Satellite) fill() {
	listed := s.listed
	s.IDListed, s.DecoderListed, s.Status = s.NORAD == 0, s.Decoder == "", listed.Status
	s.Name, s.NORAD = cmp.Or(s.Name, listed.Name), cmp.Or(s.NORAD, listed.NORAD)
	s.Decoder = cmp.Or(s.Decoder, listed.Decoder)
	if s.ElementIDs.First == 0 || s.ElementIDs.First == s.NORAD {
		s.ElementIDs = elements.IDs{First: cmp.Or(listed.ElementsID, listed.NORAD), Other: s.NORAD}
	}
	if len(s.Downlinks) == 0 {
		s.Downlinks, s.DownlinksListed = listedDownlinks(listed), true
	}
	if patterns := listed.Patterns(); s.Match.Empty() && len(patterns) > 0 {
		s.Match, s.CallsignsListed = config.Match{Callsigns: patterns}, true
	}
}

func modesOn(listed *directory.Satellite, frequency track.Hertz) []directory.Downlink {
	if listed != nil {
		for channel := range listed.Channels() {
			if channel[0].Near(frequency) {
				return channel
			}
		}
	}
	return nil
}

// listedDownlinks leaves out the beacons and transponders of a band that has a downlink
// with data, so that the band alone can settle where a frame was heard.
func listedDownlinks(listed *directory.Satellite) (downlinks []Downlink) {
	for channel := range listed.Channels() {
		dataInBand := func(d directory.Downlink) bool {
			return d.Data && config.SameBand(d.Frequency, channel[0].Frequency)
		}
		if channel[0].Data || !slices.ContainsFunc(listed.Downlinks, dataInBand) {
			downlinks = append(downlinks, listedDownlink(channel))
		}
	}
	return downlinks
}

// Frequencies returns those of some downlinks.
func Frequencies(downlinks []Downlink) []track.Hertz {
	frequencies := make([]track.Hertz, len(downlinks))
	for i, d := range downlinks {
		frequencies[i] = d.Frequency
	}
	return frequencies
}
