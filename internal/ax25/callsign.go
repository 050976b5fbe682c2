package ax25

import "regexp"

// An amateur callsign is a country's prefix, a digit, and a suffix that ends in
// a letter. No prefix starts with 0, 1 or Q.
var callsignForm = regexp.MustCompile(`^([A-PR-Z][A-Z0-9]?|[2-9][A-Z]{1,2})[0-9][A-Z0-9]{0,3}[A-Z]$`)

// IsAmateurCallsign reports whether text, in upper case and with no SSID, could have been issued to someone.
func IsAmateurCallsign(text string) bool { return text != "N0CALL" && callsignForm.MatchString(text) }
