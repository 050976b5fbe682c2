package capture

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var coordinateShape = regexp.MustCompile(`^([-+]?\d{1,3}(?:[.,]\d*)?(?:E[-+]\d+)?) ?°? ?([NSEW]?)$`)

// position returns nil for none. Some programs write zeros for what they do not know.
func position(latitude, longitude string) (p *Position, err error) {
	if latitude == "" && longitude == "" {
		return nil, nil
	}
	p = new(Position)
	if p.Latitude, err = coordinate(latitude, "latitude", 90, "NS"); err != nil {
		return nil, err
	}
	if p.Longitude, err = coordinate(longitude, "longitude", 180, "EW"); err != nil || *p == (Position{}) {
		return nil, err
	}
	return p, nil
}

// coordinate reads a sign, or one of two letters, of which the second is negative.
func coordinate(text, what string, limit float64, letters string) (float64, error) {
	if m := coordinateShape.FindStringSubmatch(strings.ToUpper(strings.Replace(text, "\u2212", "-", 1))); m != nil {
		degrees, err := strconv.ParseFloat(strings.Replace(m[1], ",", ".", 1), 64)
		switch {
		case err != nil, math.Abs(degrees) > limit:
		case m[2] == "", m[2] == letters[:1] && degrees >= 0:
			return degrees, nil
		case m[2] == letters[1:] && degrees >= 0:
			return -degrees, nil
		}
	}
	return 0, fmt.Errorf("%.24q is not a %s; write degrees from -%v to %[3]v, "+
		"such as 49.7813, or leave latitude and longitude both empty", text, what, limit)
}

// namesVaguePosition reports whether keys have a position only under short names.
func namesVaguePosition(keys []string) bool {
	has := func(names ...string) bool {
		return slices.ContainsFunc(keys, func(key string) bool { return slices.Contains(names, key) })
	}
	return has("lat") && has("lon", "long", "lng") && !has(names[fieldLatitude]...)
}
