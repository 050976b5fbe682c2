package sids

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Limits in bytes, and the script's.
const (
	maxFrame, scriptFrame   = 64 << 10, 250
	maxSource, scriptSource = 200, 50
	maxVersion              = 200
)

var (
	// A space before the zone is a "+" that was not escaped.
	isoTime          = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)[Tt ](\d\d:\d\d)(:\d\d(?:[.,]\d{1,12})?)?(?:[Zz]|([-+ ])([01]\d|2[0-3])(?::?([0-5]\d))?)?$`)
	scriptCoordinate = regexp.MustCompile(`^[-+]?\d{1,3}\.\d{1,10}[A-Za-z]$`)
)

func (d *decoder) limit(lenient, script int) int {
	if d.strict {
		return script
	}
	return lenient
}

func (d *decoder) norad(text string) string {
	n, err := strconv.ParseUint(text, 10, 32)
	if err != nil || n < 1 || n > 999_999_999 {
		return "is not a catalogue number; write it like 39446"
	}
	d.out.NORAD = int(n)
	return ""
}

func (d *decoder) source(text string) string {
	d.out.Callsign = strings.TrimSpace(text)
	return tooLong(len(text), d.limit(maxSource, scriptSource))
}

func (d *decoder) version(text string) string {
	d.out.Software = text
	return tooLong(len(text), maxVersion)
}

func tooLong(size, limit int) string {
	if size > limit {
		return fmt.Sprintf("has %d bytes; the limit is %d", size, limit)
	}
	return ""
}

func (d *decoder) timestamp(text string) string {
	const problem = "is not a valid time; write it in UTC, like 2014-05-01T10:21:33.560Z"
	parts := isoTime.FindStringSubmatch(text)
	if parts == nil {
		return problem
	}
	// Without a zone it is UTC, as the convention defines the field.
	seconds, zone := parts[3], "Z"
	if sign := parts[4]; sign != "" {
		zone = strings.Replace(sign, " ", "+", 1) + parts[5] + ":" + cmp.Or(parts[6], "00")
	}
	t, err := time.Parse(time.RFC3339, parts[1]+"T"+parts[2]+cmp.Or(seconds, ":00")+zone)
	if t = t.UTC().Truncate(time.Millisecond); err != nil || t.Year() < 1957 || t.Year() > 9999 {
		return problem
	}
	if d.strict && t.Format(timeLayout) != text {
		return "needs exactly three decimals and Z, like 2014-05-01T10:21:33.560Z"
	}
	// gr-satellites cuts three characters off to turn microseconds into
	// milliseconds. On an exact second Python prints none, and the seconds go.
	if seconds == "" {
		d.keep("timestamp", text)
	}
	d.out.Time = t
	return ""
}

func (d *decoder) frame(text string) string {
	digits := strings.ReplaceAll(text, " ", "")
	if !d.strict {
		digits = strings.Join(strings.Fields(digits), "")
	}
	data, err := hex.DecodeString(digits)
	if err != nil {
		return "is not hexadecimal; write two digits for each byte, like 888860AA"
	}
	// "1 2" may be two bytes that lost their zeros, or one.
	for group := range strings.FieldsSeq(text) {
		if len(group)%2 != 0 {
			return "has a space inside a byte; write two digits for each byte, like 88 08 60 AA"
		}
	}
	d.out.Data = data
	return tooLong(len(data), d.limit(maxFrame, scriptFrame))
}

// locator may name either order, since each coordinate has its own field.
func (d *decoder) locator(text string) string {
	if text == "longLat" || !d.strict && (strings.EqualFold(text, "longLat") || strings.EqualFold(text, "latLong")) {
		return ""
	}
	return "must be longLat"
}

func (d *decoder) longitude(text string) (problem string) {
	d.out.Longitude, problem = d.degrees(text, 180, "E", "W", "8.95564E")
	return problem
}

func (d *decoder) latitude(text string) (problem string) {
	d.out.Latitude, problem = d.degrees(text, 90, "N", "S", "49.73145N")
	return problem
}

func (d *decoder) degrees(text string, limit float64, positive, negative, example string) (float64, string) {
	digits, letter := text[:len(text)-1], strings.ToUpper(text[len(text)-1:])
	if letter != positive && letter != negative {
		digits, letter = text, ""
	}
	value, ok := number(strings.TrimSpace(digits), -limit, limit)
	switch {
	case !ok:
		return 0, fmt.Sprintf("is not 0 to %v degrees %s or %s; write it like %s", limit, positive, negative, example)
	case d.strict && (letter == "" || !scriptCoordinate.MatchString(text)):
		return 0, "needs a decimal point, 1 to 10 decimals and a letter, like " + example
	case letter == negative && value < 0:
		return 0, fmt.Sprintf("has both a minus sign and %s, which could mean either side; leave one out", negative)
	case letter == negative && value != 0:
		return -value, ""
	}
	return value, ""
}

func (d *decoder) port(text string) string {
	n, err := strconv.ParseUint(text, 10, 16)
	if err != nil {
		return "is not a whole number from 0 to 65535"
	}
	d.out.Port = new(int(n))
	return ""
}

// azimuth and elevation allow for rotators that overlap or flip.
func (d *decoder) azimuth(text string) string {
	value, ok := number(text, -360, 720)
	if !ok {
		return "is not an angle from -360 to 720 degrees; write it like 10.5"
	}
	d.out.Azimuth = &value
	return ""
}

func (d *decoder) elevation(text string) string {
	value, ok := number(text, -90, 180)
	if !ok {
		return "is not an angle from -90 to 180 degrees; write it like 85.0"
	}
	d.out.Elevation = &value
	return ""
}

func (d *decoder) frequency(text string) string {
	value, ok := number(text, 0, 1e12)
	// A small number with a fraction is in some other unit.
	if !ok || value < 1e6 && value != math.Round(value) {
		return "is not a frequency in hertz; write it like 436399000"
	}
	if value != 0 {
		d.out.Frequency = new(int64(math.Round(value)))
	}
	return ""
}

// number reads a decimal, perhaps with the exponent that Python gives small ones.
func number(text string, low, high float64) (float64, bool) {
	if strings.Trim(text, "0123456789.+-eE") != "" {
		return 0, false
	}
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil && value >= low && value <= high
}
