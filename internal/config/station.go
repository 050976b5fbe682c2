package config

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/sidsd/sidsd/track"
)

// Station is who and where the receiver is.
type Station struct {
	Callsign string // Or a listener's name.
	Position track.Station
}

// Locator returns the six-character Maidenhead square that the station is in.
func (s Station) Locator() string {
	const subsquares = 18 * 10 * 24 // Along either axis.
	x := int((float64(s.Position.Longitude)+180)*12) % subsquares
	y := min(int((float64(s.Position.Latitude)+90)*24), subsquares-1)
	return fmt.Sprintf("%c%c%d%d%c%c", 'A'+x/240, 'A'+y/240, x/24%10, y/24%10, 'a'+x%24, 'a'+y%24)
}

// maxCallsign is the size of SatNOGS DB's column, the smallest known.
const maxCallsign = 45

func readStation(t *table, needed bool) (s Station) {
	given := false
	for _, key := range []string{"callsign", "latitude", "longitude", "altitude", "grid"} {
		given = t.has(key) || given
	}
	if !given && !needed {
		return s
	}
	s.Callsign = required(t, "callsign", "write your callsign or listener's name", parseCallsign)
	coordinates := t.has("latitude") || t.has("longitude")
	switch {
	case t.has("grid") && coordinates:
		t.fail("grid", "is given as well as coordinates; keep either grid, or latitude and longitude")
	case t.has("grid"):
		s.Position = optional(t, "grid", track.Station{}, parseGrid)
	case !coordinates:
		t.missing("latitude", "give latitude and longitude in degrees, or a locator as grid")
	default:
		s.Position.Latitude = required(t, "latitude", "write degrees, such as 49.73145", coordinate("N", "S", 90))
		s.Position.Longitude = required(t, "longitude", "write degrees, such as 8.95564", coordinate("E", "W", 180))
		if s.Position.Latitude == 0 && s.Position.Longitude == 0 && !t.faulty["latitude"] && !t.faulty["longitude"] {
			t.fail("latitude",
				"position 0,0 is a placeholder in the Atlantic; write your own latitude and longitude, or use grid")
		}
	}
	s.Position.Altitude = optional(t, "altitude", 0, parseAltitude)
	return s
}

var (
	callsignForm    = regexp.MustCompile(`^(?i)([a-z0-9]+/)?[a-z0-9]{1,3}\d[a-z0-9]{0,4}[a-z](/[a-z0-9]+)?(-\d{1,2})?$|^(?i)[a-z]{1,2}\d[a-z]$`)
	placeholderForm = regexp.MustCompile(`^(?i)[<\[]?((N[0O]|YOUR|MY)?[ _-]?CALL([ _-]?SIGN)?([ _-]?HERE)?|CHANGE[ _-]?ME|X{4,8})[>\]]?($|[-/])`)
)

// parseCallsign puts a callsign in capitals, and leaves a listener's name alone.
func parseCallsign(text string) (string, error) {
	switch {
	case placeholderForm.MatchString(text):
		return "", fmt.Errorf("%s is a placeholder; write your own callsign or listener's name", quote(text))
	case utf8.RuneCountInString(text) > maxCallsign:
		return "", fmt.Errorf("is longer than the %d characters that servers store; shorten it", maxCallsign)
	case callsignForm.MatchString(text):
		return strings.ToUpper(text), nil
	}
	return parseText(text)
}

var metresPer = map[string]float64{"": 1, "m": 1, "metres": 1, "meters": 1, "ft": 0.3048, "feet": 0.3048}

func parseAltitude(text string) (track.Metres, error) {
	const fix = "write metres, such as 120, or feet, such as 400 ft"
	number, unit := splitUnit(text)
	scale, known := metresPer[unit]
	if !known {
		return 0, fmt.Errorf("%s is not a height; %s", quote(text), fix)
	}
	value, err := ParseNumber(number, fix)
	if err != nil {
		return 0, err
	}
	if value *= scale; value < -500 || value > 9000 {
		return 0, errors.New("is not between -500 and 9000 metres; " + fix)
	}
	return track.Metres(value), nil
}
