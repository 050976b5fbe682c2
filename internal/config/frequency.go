package config

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/sidsd/sidsd/track"
)

var (
	hertzPer = map[string]float64{"": 1, "hz": 1, "k": 1e3, "khz": 1e3, "m": 1e6, "mhz": 1e6, "g": 1e9, "ghz": 1e9}
	// A whole number has its groups marked twice, or by something that is no decimal mark.
	groupedForm = regexp.MustCompile(`^[+-]?\d{1,3}((,\d{3}){2,}|(\.\d{3}){2,}|([ _']\d{3})+)$`)
	// Before a fraction, the other mark can only group: 2,401.5 and 2.401,5.
	groupedFraction = regexp.MustCompile(`^([+-]?\d{1,3}(?:[, _']\d{3})+)\.(\d+)$|^([+-]?\d{1,3}(?:[. _']\d{3})+),(\d+)$`)
	groupMarks      = strings.NewReplacer(",", "", ".", "", " ", "", "_", "", "'", "")
	// To a ham, 20m is a band and not 20 MHz.
	wavelengthForm = regexp.MustCompile(`^(?i)(\d\d?|160) ?c?m$`)
)

// The floor lies above any downlink written in kilohertz by mistake (QO-100's
// is 10489750), and below the lowest satellite band in use.
const lowestDownlink, highestDownlink = 14e6, 300e9

func isDownlink(hertz float64) bool { return hertz >= lowestDownlink && hertz <= highestDownlink }

// splitFrequency reads a number, and a unit that is in hertzPer.
func splitFrequency(text, fix string) (value float64, unit string, err error) {
	number, unit := splitUnit(text)
	if groupedForm.MatchString(number) {
		number = groupMarks.Replace(number)
	} else if parts := groupedFraction.FindStringSubmatch(number); parts != nil {
		number = groupMarks.Replace(parts[1]+parts[3]) + "." + parts[2] + parts[4]
	}
	value, ok := decimal(number)
	switch {
	case wavelengthForm.MatchString(text):
		return 0, "", fmt.Errorf("%s looks like a wavelength; %s", quote(text), fix)
	case !ok || hertzPer[unit] == 0:
		return 0, "", fmt.Errorf("%s is not a frequency; %s", quote(text), fix)
	}
	return value, unit, nil
}

// ParseFrequency reads hertz, or a number with its unit.
func ParseFrequency(text string) (track.Hertz, error) {
	const fix = `write it like 437385000 or "437.385 MHz"`
	value, unit, err := splitFrequency(text, fix)
	if err != nil {
		return 0, err
	}
	hertz := math.Round(value * hertzPer[unit])
	if isDownlink(hertz) {
		return track.Hertz(hertz), nil
	}
	for _, guess := range []float64{1e3, 1e6, 1e9} {
		if meant := math.Round(value * guess); unit == "" && isDownlink(meant) {
			return 0, fmt.Errorf(`%s is too low to be in hertz; write %.0f or "%v MHz"`, text, meant, meant/1e6)
		}
	}
	if number, _ := splitUnit(text); thousandsForm.MatchString(number) && isDownlink(hertz*1e3) {
		return 0, fmt.Errorf(`%s has a comma that is read as a decimal mark; if it marks thousands, write "%v MHz"`,
			quote(text), hertz/1e3)
	}
	return 0, fmt.Errorf("%s is not between 14 MHz and 300 GHz; %s", quote(text), fix)
}

// parseRigOffset takes either sign, since a converter may mix up or down.
func parseRigOffset(text string) (track.Hertz, error) {
	const fix = `write the sky's frequency less the dial's, like "288 MHz" or "-125 MHz"`
	value, unit, err := splitFrequency(text, fix)
	if err != nil {
		return 0, err
	}
	number, _ := splitUnit(text)
	hertz := math.Round(value * hertzPer[unit])
	switch {
	case math.Abs(hertz) > highestDownlink:
		return 0, fmt.Errorf("%s is over 300 GHz; %s", quote(text), fix)
	case unit == "" && hertz != 0 && math.Abs(hertz) < 100e3: // 9750 is an LNB's megahertz more likely than hertz.
		return 0, fmt.Errorf("%s needs its unit; %s", quote(text), fix)
	}
	// Unlike a downlink, an offset is as possible at 9.75 MHz as at 9,750 MHz.
	return track.Hertz(hertz), ambiguity(number)
}
