package replay

import (
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/kiss/capture"
)

// Identify judges one frame of a file as Read would, for a command that sends
// nothing. It needs only Rules, Now and perhaps Satellite.
//
// Unlike Read it takes a frame without a usable time, and a config without a
// station. Such a frame is judged at a time that no elements cover, so that the
// sky is no evidence.
func (r *Replay) Identify(file string, frame *capture.Frame) intake.Decision {
	o, damage := r.observe(file, frame)
	if damage != nil || r.Rules.Config.Station.Callsign == "" {
		untimed := *frame
		untimed.Time, untimed.ZoneShift, untimed.Evidence = firstSatellite, 0, ""
		o, _ = r.observe(file, &untimed) // Only a time or evidence can be at fault.
	}
	return r.Rules.DecideWith(o.Observation, r.Senders)
}
