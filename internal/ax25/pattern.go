package ax25

import (
	"fmt"
	"strconv"
	"strings"
)

// Pattern picks out the addresses of one station. The zero Pattern matches none.
type Pattern struct {
	call    string
	ssid    int
	hasSSID bool
}

// ParsePattern reads a callsign in either case. "DP0UWG" stands for that
// callsign with any SSID, and "RS0ISS-4" for that SSID only.
func ParsePattern(text string) (Pattern, error) {
	call, suffix, hasSSID := strings.Cut(strings.TrimSpace(text), "-")
	if call == "" || len(call) > callSize || !isAlphanumeric(call) {
		return Pattern{}, fmt.Errorf("%q is not an AX.25 callsign; "+
			"write 1 to 6 letters and digits and perhaps an SSID, such as DP0UWG or RS0ISS-4", text)
	}
	pattern := Pattern{call: strings.ToUpper(call), hasSSID: hasSSID}
	if hasSSID {
		ssid, err := strconv.ParseUint(suffix, 10, 8)
		if err != nil || ssid > maxSSID {
			return Pattern{}, fmt.Errorf("%q has a bad SSID; put a number from 0 to 15 after the dash, "+
				"or write %s to match any SSID", text, pattern.call)
		}
		pattern.ssid = int(ssid)
	}
	return pattern, nil
}

// String gives the pattern in upper case, as [ParsePattern] reads it.
func (p Pattern) String() string {
	if !p.hasSSID {
		return p.call
	}
	return p.call + "-" + strconv.Itoa(p.ssid)
}

// Matches reports whether the pattern names an address.
func (p Pattern) Matches(a Address) bool {
	return p.call != "" && strings.EqualFold(a.Call, p.call) && (!p.hasSSID || a.SSID == p.ssid)
}
