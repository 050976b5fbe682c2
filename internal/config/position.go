package config

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/sidsd/sidsd/track"
)

var (
	// Direwolf's config writes ^ for degrees.
	angleMarks = strings.NewReplacer("º", "°", "˚", "°", "^", "°", "DEGREES", "°", "DEG", "°", "\u2212", "-",
		"''", `"`, "′′", `"`, "’’", `"`, "″", `"`, "”", `"`, "′", "'", "’", "'", "´", "'")
	letterForm = regexp.MustCompile(`^([NSEW]?) *(.*?) *([NSEW]?)$`)
	// Only the last of degrees, minutes and seconds may have a fraction.
	minutesForm = regexp.MustCompile(`^([+-]?)(\d{1,3}) *[°: ] *(?:(\d\d?) *[': ] *(\d\d?(?:[.,]\d+)?) *"?|(\d\d?(?:[.,]\d+)?) *'?)$`)
	// APRS and NMEA run degrees and minutes together: 4943.88N, 00857.33E.
	packedForm = regexp.MustCompile(`^(\d\d)(\d\d\.\d+) *([NS])$|^(\d{3})(\d\d\.\d+) *([EW])$`)
	gridForm   = regexp.MustCompile(`^[A-R]{2}\d\d([A-X]{2}(\d\d([A-X]{2})?)?)?$`)
)

// readAngle reads decimal degrees, or degrees with minutes and perhaps seconds.
// It leaves the meaning of a hemisphere's letter to the caller.
func readAngle(text string) (degrees float64, letter string, ok bool) {
	text = packedForm.ReplaceAllString(angleMarks.Replace(strings.ToUpper(text)), "$1$4°$2$5$3$6")
	parts := letterForm.FindStringSubmatch(text)
	if parts == nil || parts[1] != "" && parts[3] != "" {
		return 0, "", false
	}
	number, letter := parts[2], parts[1]+parts[3]
	if degrees, ok = decimal(strings.TrimRight(number, " °")); ok {
		return degrees, letter, true
	}
	// With neither a mark nor a letter, "49 8" may be a latitude and a longitude.
	if parts = minutesForm.FindStringSubmatch(number); parts == nil ||
		letter == "" && !strings.ContainsAny(number, `°:'`) {
		return 0, "", false
	}
	degrees, _ = decimal(parts[2])
	minutes, _ := decimal(parts[3] + parts[5])
	seconds, _ := decimal(parts[4]) // Absent, it is zero.
	if degrees += minutes/60 + seconds/3600; parts[1] == "-" {
		degrees = -degrees
	}
	return degrees, letter, minutes < 60 && seconds < 60
}

// SplitPosition parts a pair of coordinates as a map gives it, such as
// "49.73, 8.95". It fails unless the text can be parted in exactly one way.
func SplitPosition(text string) (latitude, longitude string, ok bool) {
	const separators, longest = " \t,;/", 100
	isAngle := func(text string) bool {
		_, _, ok := readAngle(text)
		return ok
	}
	if text = strings.Trim(text, " ()[]@"); len(text) > longest || isAngle(text) {
		return "", "", false
	}
	for i, r := range text {
		before, after := strings.TrimRight(text[:i], separators), strings.TrimLeft(text[i:], separators)
		if !strings.ContainsRune(separators, r) || before == latitude || !isAngle(before) || !isAngle(after) {
			continue
		}
		if ok {
			return "", "", false
		}
		latitude, longitude, ok = before, after, true
	}
	return latitude, longitude, ok
}

// pairError returns nil unless text is two coordinates.
func pairError(text string) error {
	latitude, longitude, ok := SplitPosition(text)
	if !ok {
		return nil
	}
	return fmt.Errorf("%s is a pair of coordinates; give %s as latitude and %s as longitude",
		quote(text), latitude, longitude)
}

func coordinate(positive, negative string, limit float64) parser[track.Degrees] {
	return func(text string) (track.Degrees, error) {
		if err := pairError(text); err != nil {
			return 0, err
		}
		value, letter, ok := readAngle(text)
		switch {
		case gridForm.MatchString(strings.ToUpper(text)):
			return 0, fmt.Errorf("%s is a locator; give it as grid, in place of latitude and longitude", quote(text))
		case !ok:
			return 0, fmt.Errorf(`%s is not in degrees; write it like 12.345, -12.345, 12.345%s or 12°20'42"%s`,
				quote(text), positive, negative)
		case letter != "" && letter != positive && letter != negative:
			return 0, fmt.Errorf("%s has %s where %s or %s belongs; check that latitude and longitude are not swapped",
				quote(text), letter, positive, negative)
		case letter != "" && value < 0:
			return 0, fmt.Errorf("%s has both a minus sign and a letter; keep one", quote(text))
		case math.Abs(value) > limit:
			return 0, fmt.Errorf("%s is out of range; write degrees from -%v to %v", quote(text), limit, limit)
		case letter == negative:
			value = -value
		}
		return track.Degrees(value), nil
	}
}

// parseGrid returns the middle of a Maidenhead square.
func parseGrid(text string) (track.Station, error) {
	grid := strings.ToUpper(text)
	if err := pairError(text); err != nil {
		return track.Station{}, err
	}
	if !gridForm.MatchString(grid) {
		return track.Station{}, fmt.Errorf("%s is not a Maidenhead locator; "+
			"write 4, 6, 8 or 10 characters, such as JN49lr", quote(text))
	}
	east, north, size := 0.0, 0.0, 1.0 // As fractions of the whole map.
	for i, divisions := range []float64{18, 10, 24, 10, 24}[:len(grid)/2] {
		first := "A0"[i%2]
		size /= divisions
		east += float64(grid[2*i]-first) * size
		north += float64(grid[2*i+1]-first) * size
	}
	return track.Station{
		Latitude:  track.Degrees((north+size/2)*180 - 90),
		Longitude: track.Degrees((east+size/2)*360 - 180),
	}, nil
}
