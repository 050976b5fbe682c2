package ax25

import (
	"regexp"
	"slices"
)

// sharedAlias is a name that many digipeaters answer to, so it names none.
var sharedAlias = regexp.MustCompile(`(?i)^(ARISS|APRSAT|RELAY|(WIDE|TRACE)[0-7]?)$`)

// IsAlias reports whether many digipeaters answer to the address.
func (a Address) IsAlias() bool { return sharedAlias.MatchString(a.Call) }

// Repeaters lists the stations that have repeated a frame, in order, so the last
// is the one that was heard. A hop that is not marked as used is only a request.
//
// A digipeater puts its own callsign before the alias that it answers, as in
// A55BTN*,ARISS*. So an alias is listed only if no callsign comes before it.
func (f Frame) Repeaters() (repeaters []Address) {
	isCallsign := func(a Address) bool { return !a.IsAlias() }
	for _, hop := range f.Path {
		if hop.Used && (isCallsign(hop) || !slices.ContainsFunc(repeaters, isCallsign)) {
			repeaters = append(repeaters, hop)
		}
	}
	return repeaters
}
