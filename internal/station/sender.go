package station

import (
	"bytes"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/internal/telemetry/foresail"
)

// foresailCallsign is the only sender on the repeater channel that was not repeated.
const foresailCallsign = "OH2F1S"

// sender returns the callsign, without SSID, of the station that a frame came
// from, or "" if it names none that can be reported.
func sender(data []byte) (callsign string, relayed bool) {
	frame, repeated := foresail.Repeated(data)
	if !repeated {
		var err error
		if frame, err = ax25.Parse(data); err != nil {
			return "", false
		}
	}
	callsign = strings.ToUpper(frame.Source.Call)
	thirdParty := bytes.HasPrefix(frame.Info, []byte("}"))
	if thirdParty || !ax25.IsAmateurCallsign(callsign) {
		return "", false
	}
	digipeated := slices.ContainsFunc(frame.Path, func(hop ax25.Address) bool { return hop.Used })
	return callsign, digipeated || repeated && callsign != foresailCallsign
}
