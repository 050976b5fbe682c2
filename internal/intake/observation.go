package intake

import (
	"cmp"
	"fmt"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/track"
)

// An Observation is all that is known of one frame. It is stored whole, so the
// frame can be judged again, by later rules, just as if it had been heard then.
type Observation struct {
	Data      []byte
	Source    string // the name of the source or the file
	Port      int
	Replayed  bool
	InSatNOGS bool          // The file is from SatNOGS, which so has the frame already.
	Pause     time.Duration // the longest silence inside it, on a serial line

	Time        time.Time
	TimedBy     TimeSource
	Approximate bool      // Time is an estimate
	Arrival     time.Time // by the station's clock, if another gave Time; zero if not known
	// ZoneShift is set if Time is from a local time at which the clocks were changed.
	// It leads to the other reading: later if they showed it twice, earlier if never.
	ZoneShift time.Duration
	// Doubted is set while the station's clock is not known to have been right.
	// If Stamp is set too, the times can be corrected later in that boot.
	Doubted bool
	Stamp   clock.Stamp

	Station        string // its callsign
	Position       track.Station
	PositionInFile bool // a row gave it, and not the config

	// NORAD ids; 0 for none.
	Chosen   int // by a person, whatever the evidence
	Claimed  int // by a file, or by a correction of the config
	Formerly int // what the rules gave it before such a correction

	// Neighbour is when its callsign was heard before with the satellite down; zero if not lately.
	Neighbour time.Time

	// The satellite that its channel was wanted on by the schedule, and the downlink; 0 for none.
	Followed   int
	FollowedOn track.Hertz
	// Unconfirmed is set if the radio cannot vouch for that. With no satellite, it
	// says that the frame may still come from one that was followed before.
	Unconfirmed Lapse

	Measured track.Hertz // the signal's frequency, by an SDR; 0 if there is none
	// Uncertainty is how far out that may be. It is 0 if a calibrated SDR has seen the signal.
	Uncertainty track.Hertz
	SNR         float64 // the signal's strength in dB-Hz, by an SDR; 0 if not measured

	Rig     track.Hertz       // the dial's frequency; 0 if not read
	TunedBy Tuner             // who set that
	RigLost bool              // the source has a rig, and there is no reading
	LastRig track.Hertz       // the last reading before that; 0 if there was none
	Rotator *forward.Pointing // nil if not read

	unreadable bool // its stored evidence is damaged
}

// A Lapse is why a channel is not confirmed on the satellite that it is wanted on.
type Lapse string

// The lapses.
const (
	RigAway       Lapse = "rig"     // its rig is lost, or elsewhere
	CommandFailed Lapse = "command" // its command is not running steadily
	EarlierPass   Lapse = "earlier" // the modem, or what it gives, may be an earlier pass's

	SDRAway     Lapse = "sdr"      // its SDR gives no samples there
	ModemFailed Lapse = "modem"    // its modem does not run, or does not read
	Overload    Lapse = "overload" // the computer cannot keep up with it
	OtherSignal Lapse = "signal"   // a frame's signal was not shown to be the satellite's
)

// A Tuner is whoever sets a rig. It is empty in frames from before 0.3.0.
type Tuner string

// The tuners.
const (
	BySidsd Tuner = "sidsd"
	ByOther Tuner = "other"
)

// A TimeSource is whoever gave a frame its time.
type TimeSource string

// The sources of time.
const (
	ByStation  TimeSource = "station"  // this computer's clock
	ByModem    TimeSource = "modem"    // a KISS timestamp on a live link
	ByUTCFile  TimeSource = "utc"      // a file whose zone is known
	ByZoneless TimeSource = "zoneless" // a file that names no zone
	ByName     TimeSource = "name"     // a file's name, which says only when it was opened
	ByPerson   TimeSource = "person"   // an offset to a time that was in doubt
	ByUnknown  TimeSource = "unknown"  // queue schema 1 did not say
)

// Observe starts an observation with what the config knows: who heard it, and where.
func (r *Rules) Observe(source string, port int, data []byte) Observation {
	return Observation{
		Data: data, Source: source, Port: port, Station: r.Config.Station.Callsign, Position: r.Config.Station.Position,
	}
}

// record stores the observation in a record that has no label yet.
func (o *Observation) record() queue.Record {
	return queue.Record{
		Frame: forward.Frame{
			Time: o.Time, Data: o.Data, Port: o.Port, Replayed: o.Replayed,
			Callsign: o.Station, Latitude: float64(o.Position.Latitude), Longitude: float64(o.Position.Longitude),
		},
		Altitude: float64(o.Position.Altitude), Origin: o.Source, Approximate: o.Approximate,
		Stamp: queue.Stamp(o.Stamp), Rig: int64(o.Rig), Rotator: o.Rotator, Evidence: o.evidence(false),
	}
}

// Stored returns the observation that a record holds.
func Stored(r *queue.Record) Observation {
	o := Observation{
		Data: r.Data, Source: r.Origin, Port: r.Port, Replayed: r.Replayed,
		Time: r.Time, TimedBy: ByUnknown, Approximate: r.Approximate, Stamp: clock.Stamp(r.Stamp),
		Station: r.Callsign,
		Position: track.Station{
			Latitude: track.Degrees(r.Latitude), Longitude: track.Degrees(r.Longitude),
			Altitude: track.Metres(r.Altitude),
		},
		Rig: track.Hertz(r.Rig), Rotator: r.Rotator,
	}
	if r.Evidence == "" { // Schema 1 kept these two only in the reason for holding the frame.
		o.Doubted = r.Held == queue.HoldClock
		_, _ = fmt.Sscanf(r.Detail, "the file says satellite %d", &o.Claimed)
	}
	o.unreadable = o.AddEvidence(r.Evidence) != nil
	return o
}

// Merge adds what a file says to the stored observation of the same reception.
// Most forms of file lose evidence, and one that has must not free the frame.
// sourceNamed says that the file's Source is more than the name of the file.
func (o *Observation) Merge(file Observation, sourceNamed bool) {
	o.Chosen, o.Claimed = cmp.Or(file.Chosen, o.Chosen), cmp.Or(file.Claimed, o.Claimed)
	o.Port, o.InSatNOGS = cmp.Or(o.Port, file.Port), o.InSatNOGS || file.InSatNOGS
	o.Rig, o.Rotator, o.Pause = cmp.Or(o.Rig, file.Rig), cmp.Or(o.Rotator, file.Rotator), max(o.Pause, file.Pause)
	if o.Followed == 0 && o.Unconfirmed == "" {
		o.Followed, o.FollowedOn, o.Unconfirmed = file.Followed, file.FollowedOn, file.Unconfirmed
	}
	if o.Measured == 0 {
		o.Measured, o.Uncertainty, o.SNR = file.Measured, file.Uncertainty, file.SNR
	}
	o.TunedBy = cmp.Or(o.TunedBy, file.TunedBy)
	o.RigLost, o.LastRig = o.RigLost || file.RigLost, cmp.Or(o.LastRig, file.LastRig)
	o.Neighbour = cmp.Or(o.Neighbour, file.Neighbour)
	sameFile := o.Replayed && o.Source == file.Source
	// The first replay of this same file took its position from the config, which may have been mended since.
	if file.PositionInFile || sameFile && !o.PositionInFile {
		o.Position, o.PositionInFile = file.Position, file.PositionInFile
	}
	if sameFile && o.TimedBy == ByZoneless && file.TimedBy == ByUTCFile { // It has been given its zone since.
		o.TimedBy = ByUTCFile
	}
	if sourceNamed {
		o.Source = file.Source
	}
}
