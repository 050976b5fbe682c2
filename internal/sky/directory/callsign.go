package directory

import (
	"regexp"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/ax25"
)

// generic are senders that many satellites or ground stations use: defaults of
// TNCs and radio kits, placeholders, and makers' names.
var generic = strings.Fields(`NOCALL N0CALL MYCALL CALL BEACON APRS TEST SPACE EARTH GROUND VOID NULL NONE
	ABCDEF 123456 000000 XXXXXX SOURCE DEST TELEM CUBSAT CUBE LASP LORA TOP BOTTOM`)

// Patterns returns the callsigns that can identify the satellite's frames.
func (s *Satellite) Patterns() (patterns []ax25.Pattern) {
	const shortest = 4 // CQ, BCT and GND are shorter
	for _, callsign := range s.Callsigns {
		call, _, _ := strings.Cut(callsign, "-")
		pattern, err := ax25.ParsePattern(callsign)
		if err == nil && len(call) >= shortest && !slices.Contains(generic, call) &&
			!(ax25.Address{Call: call}).IsAlias() {
			patterns = append(patterns, pattern)
		}
	}
	return patterns
}

var (
	callsignWord = regexp.MustCompile(`^([A-Z0-9]{2,9})(-\d{1,2})?(-\d)?$`)
	shortEnding  = regexp.MustCompile(`^[A-Z0-9]{1,2}$`)
)

// parseCallsigns reads a cell such as "RS0ISS ARISS", "DP2TOA B C", "S3809A/9B"
// or "PFS3-11 12". Words such as "LoRa" are told by their small letters.
func parseCallsigns(cell string) (callsigns []string) {
	for _, word := range words(cell, " /,") {
		if call, _, _ := strings.Cut(strings.ToUpper(word), "-"); ax25.IsAmateurCallsign(call) {
			word = strings.ToUpper(word)
		}
		if n := len(callsigns); n > 0 && shortEnding.MatchString(word) {
			if last := callsigns[n-1]; len(last) >= 5 {
				callsigns = append(callsigns, last[:len(last)-len(word)]+word)
			}
		} else if match := callsignWord.FindStringSubmatch(word); match != nil {
			callsigns = append(callsigns, match[1]+match[2])
		}
	}
	return callsigns
}

// callsignsAmong picks the words of other names that are plainly callsigns.
func callsignsAmong(names []string) []string {
	return slices.DeleteFunc(words(strings.Join(names, " "), " /()"), func(word string) bool {
		return len(word) < 4 || len(word) > 6 || !ax25.IsAmateurCallsign(word)
	})
}

// words splits text at any of the separators, and keeps as many parts as a record may have.
func words(text, separators string) (parts []string) {
	for part := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(separators, r) }) {
		if parts = append(parts, part); len(parts) == maxPerRecord {
			break
		}
	}
	return parts
}
