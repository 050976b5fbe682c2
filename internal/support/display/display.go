// Package display writes times, angles, frequencies and counts the same way in
// every command, log line and API.
package display

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/sidsd/sidsd/track"
)

// TimeLayout is RFC 3339 in UTC, to the millisecond.
const TimeLayout = "2006-01-02T15:04:05.000Z"

// A Time is shown in TimeLayout.
type Time struct{ time.Time }

func (t Time) String() string { return t.UTC().Format(TimeLayout) }

// MarshalJSON keeps the trailing zeros that time.Time would trim.
func (t Time) MarshalJSON() ([]byte, error) { return json.Marshal(t.String()) }

// Hundredths rounds an angle as it is sent.
func Hundredths(degrees float64) float64 {
	if rounded := math.Round(degrees*100) / 100; rounded != 0 {
		return rounded
	}
	return 0 // never -0
}

// Azimuth is Hundredths for a bearing. Its result is at least 0 and under 360.
func Azimuth(degrees float64) float64 { return Hundredths(math.Mod(Hundredths(degrees)+360, 360)) }

// ShortMegahertz writes a frequency as a config has it, with no trailing zeros.
func ShortMegahertz(hertz track.Hertz) string {
	return strconv.FormatFloat(float64(hertz)/1e6, 'f', -1, 64) + " MHz"
}

// Megahertz writes a frequency to the hertz.
func Megahertz(hertz int64) string {
	return strconv.FormatFloat(float64(hertz)/1e6, 'f', 6, 64) + " MHz"
}

// Count writes a number with its noun, such as "1 frame" or "2 frames".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// Span writes a length of time to its two largest units, such as "3h 20m".
func Span(d time.Duration) string {
	const day = 24 * time.Hour
	switch d = d.Round(time.Second); {
	case d >= day:
		return fmt.Sprintf("%dd %dh", d/day, d%day/time.Hour)
	case d >= time.Hour:
		return fmt.Sprintf("%dh %dm", d/time.Hour, d%time.Hour/time.Minute)
	case d >= time.Minute:
		return fmt.Sprintf("%dm %ds", d/time.Minute, d%time.Minute/time.Second)
	}
	return fmt.Sprintf("%ds", d/time.Second)
}

// Compass names the nearest of the 16 points of the compass, such as "NNE".
func Compass(azimuth track.Degrees) string {
	points := [...]string{
		"N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW",
	}
	return points[int(math.Round(math.Mod(float64(azimuth), 360)/22.5))&15]
}
