package config

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const day = 24 * time.Hour

// ErrMonths is wrapped by ParseDuration's error for what may be months or years.
var ErrMonths = errors.New("write days, such as 90d, or minutes with a small m, such as 3m")

var (
	daysForm  = regexp.MustCompile(`^([+-]?)(\d+(?:\.\d+)?)d(\d.*)?$`)
	unitWords = strings.NewReplacer(" ", "", ",", ".", "days", "d", "day", "d",
		"hours", "h", "hour", "h", "hrs", "h", "hr", "h",
		"minutes", "m", "minute", "m", "mins", "m", "min", "m", "seconds", "s", "second", "s", "secs", "s", "sec", "s")
	// After hours, as in 1H30M, a capital M can only be minutes.
	monthsForm = regexp.MustCompile(`^ *[+-]? *[\d.,]+ *(M($|[^A-Za-z])|(?i:mo|mth|y))`)
	// Without its space or with a point for its comma, such a number would be another.
	splitNumber = regexp.MustCompile(`\d +\d|[1-9]\d{0,2},\d{3}(\D|$)`)
)

// ParseDuration reads Go's form, with days too: "90d", "-3d4h", "2 hours".
func ParseDuration(text string) (time.Duration, error) {
	if monthsForm.MatchString(text) {
		return 0, fmt.Errorf("%s looks like months or years, which vary in length; %w", quote(text), ErrMonths)
	}
	spelt := unitWords.Replace(strings.ToLower(text))
	if parts := daysForm.FindStringSubmatch(spelt); parts != nil {
		days, _ := strconv.ParseFloat(parts[2], 64) // The pattern admits only numbers.
		spelt = parts[1] + strconv.FormatFloat(days*24, 'f', -1, 64) + "h" + parts[3]
	}
	d, err := time.ParseDuration(spelt)
	if err != nil || splitNumber.MatchString(text) {
		return 0, fmt.Errorf("%s is not a length of time; write it like 30s, 2h or 3d4h5m", quote(text))
	}
	return d, nil
}

// duration also accepts a bare number of seconds. Its keys allow less than a
// month, so a capital M is minutes here.
func duration(low, high time.Duration) parser[time.Duration] {
	return func(text string) (time.Duration, error) {
		spelt := strings.ToLower(text)
		if _, bare := decimal(text); bare {
			spelt += "s"
		}
		d, err := ParseDuration(spelt)
		if err != nil || d < low || d > high {
			return 0, fmt.Errorf("cannot be %s; write a time from %v to %v, such as 30s or 2m", quote(text), low, high)
		}
		return d, nil
	}
}
