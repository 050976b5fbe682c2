// Package sids speaks the Simple Downlink Share Convention, by which ground
// stations send a satellite's frames to its operator over HTTP.
//
// A submission is a form with these fields:
//
//	noradID=39446  source=DL0TST  timestamp=2014-05-01T10:21:33.560Z
//	frame=888860AA...  locator=longLat  longitude=8.95564E  latitude=49.73145N
//	tncPort=0  azimuth=10.50  elevation=85.00  fDown=436399000
//
// The last four are optional. The answer is 200 "OK" or 400 "Error: ...".
package sids

import (
	"math"
	"net/url"
	"strconv"
	"strings"

	"github.com/sidsd/sidsd/forward"
)

// The convention's script insists on exactly three decimals.
const timeLayout = "2006-01-02T15:04:05.000Z"

// Encode returns a frame's fields as a URL-encoded form, in the spelling that
// both the convention's script and SatNOGS DB read correctly. Values that are
// not known are left out.
func Encode(frame forward.Frame) string {
	var form strings.Builder
	form.Grow(formSize(frame))
	writeForm(&form, frame)
	return form.String()
}

// formSize is enough for most forms.
func formSize(frame forward.Frame) int { return 256 + 2*len(frame.Data) }

func writeForm(form *strings.Builder, frame forward.Frame) {
	const hexDigits = "0123456789ABCDEF"
	add := func(key, value string) {
		form.WriteString(key)
		form.WriteString(value)
	}
	add("noradID=", strconv.Itoa(frame.NORAD))
	add("&source=", url.QueryEscape(frame.Callsign))
	add("&timestamp=", url.QueryEscape(frame.Time.UTC().Format(timeLayout)))
	form.WriteString("&frame=")
	for _, b := range frame.Data {
		form.WriteByte(hexDigits[b>>4])
		form.WriteByte(hexDigits[b&15])
	}
	add("&locator=longLat&longitude=", coordinate(frame.Longitude, "E", "W"))
	add("&latitude=", coordinate(frame.Latitude, "N", "S"))
	add("&tncPort=", strconv.Itoa(frame.Port))
	if p := frame.Pointing; p != nil {
		// Rotators may count from -180, or on past 360.
		add("&azimuth=", angle(math.Mod(hundredths(p.Azimuth)+360, 360)))
		add("&elevation=", angle(hundredths(p.Elevation)))
	}
	if frame.Frequency != 0 {
		add("&fDown=", strconv.FormatInt(frame.Frequency, 10))
	}
}

// coordinate is unsigned, with an upper-case letter: SatNOGS DB takes "-3.0W"
// and "3.0w" to be east. The convention's script needs the decimal point.
func coordinate(degrees float64, positive, negative string) string {
	text := strconv.FormatFloat(math.Round(math.Abs(degrees)*1e7)/1e7, 'f', -1, 64)
	if !strings.Contains(text, ".") {
		text += ".0"
	}
	if degrees < 0 {
		return text + negative
	}
	return text + positive
}

func hundredths(degrees float64) float64 { return math.Round(degrees*100) / 100 }

func angle(degrees float64) string {
	if degrees == 0 {
		return "0.00" // never "-0.00"
	}
	return strconv.FormatFloat(degrees, 'f', 2, 64)
}
