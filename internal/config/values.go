package config

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/sidsd/sidsd/track"
)

var (
	decimalForm   = regexp.MustCompile(`^[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?$`)
	thousandsForm = regexp.MustCompile(`^[+-]?[1-9]\d{0,2},\d{3}$`)
	groupedForm   = regexp.MustCompile(`^\d{1,3}((,\d{3}){2,}|(\.\d{3}){2,}|([ _']\d{3})+)$`)
)

// decimal reads a finite number with a decimal point or comma.
func decimal(text string) (float64, bool) {
	text = strings.Replace(strings.TrimSpace(text), "\u2212", "-", 1) // The minus sign of web pages.
	if !decimalForm.MatchString(text) {
		return 0, false
	}
	value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return value, err == nil
}

// quantity is decimal for values of which 1,200 could be meant either way.
func quantity(text, fix string) (float64, error) {
	text = strings.TrimSpace(text)
	if thousandsForm.MatchString(text) {
		return 0, fmt.Errorf("%s can be read two ways; write %s or %s", text, strings.Replace(text, ",", "", 1), strings.Replace(text, ",", ".", 1))
	}
	value, ok := decimal(text)
	if !ok {
		return 0, fmt.Errorf("%s is not a number; %s", quote(text), fix)
	}
	return value, nil
}

// splitUnit separates the letters at the end, in lower case, from the rest.
func splitUnit(text string) (number, unit string) {
	number = strings.TrimRightFunc(text, unicode.IsLetter)
	return strings.TrimSpace(number), strings.ToLower(text[len(number):])
}

func between(low, high int) parser[int] {
	return func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil || n < low || n > high {
			return 0, fmt.Errorf("cannot be %s; write a whole number from %d to %d", quote(text), low, high)
		}
		return n, nil
	}
}

func oneOf(choices ...string) parser[string] {
	return func(text string) (string, error) {
		if lower := strings.ToLower(text); slices.Contains(choices, lower) {
			return lower, nil
		}
		return "", fmt.Errorf("cannot be %s; write one of %s", quote(text), strings.Join(choices, ", "))
	}
}

// nameIn accepts one of the names in a section, and returns it as spelt there.
func nameIn(section string, names []string) parser[string] {
	return func(text string) (string, error) {
		for _, name := range names {
			if strings.EqualFold(name, text) {
				return name, nil
			}
		}
		if guess := nearest(text, names[:min(len(names), 100)]); guess != "" {
			return "", fmt.Errorf("%s is not a name under %s; did you mean %q?", quote(text), section, guess)
		}
		return "", fmt.Errorf("%s is not a name under %s; add it there", quote(text), section)
	}
}

func parseBool(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, fmt.Errorf("cannot be %s; write true or false", quote(text))
}

func parseText(text string) (string, error) {
	// Emoji and Persian need the zero-width joiners.
	if strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) && !unicode.Is(unicode.Join_Control, r) }) {
		return "", errors.New("holds a line break or an invisible character; type it again on one line")
	}
	return text, nil
}

func parseName(text string) (string, error) {
	if utf8.RuneCountInString(text) > 64 {
		return "", errors.New("is longer than 64 characters; shorten it")
	}
	return parseText(text)
}

// duration accepts Go's form, or a bare number of seconds.
func duration(low, high time.Duration) parser[time.Duration] {
	return func(text string) (time.Duration, error) {
		spelt := strings.ReplaceAll(text, ",", ".")
		if _, bare := decimal(text); bare {
			spelt += "s"
		}
		d, err := ParseDuration(spelt)
		if number, _ := splitUnit(text); err != nil || d < low || d > high || thousandsForm.MatchString(number) {
			return 0, fmt.Errorf("cannot be %s; write a time from %v to %v, such as 30s or 2m", quote(text), low, high)
		}
		return d, nil
	}
}

var hertzPer = map[string]float64{"": 1, "hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}

// The floor lies above any downlink written in kilohertz by mistake (QO-100's
// is 10489750), and below the lowest satellite band in use.
const lowestDownlink, highestDownlink = 14e6, 300e9

// splitFrequency reads a number, and a unit that is in hertzPer.
func splitFrequency(text string) (value float64, unit string, ok bool) {
	number, unit := splitUnit(text)
	if groupedForm.MatchString(strings.TrimLeft(number, "+-")) {
		number = strings.NewReplacer(",", "", ".", "", " ", "", "_", "", "'", "").Replace(number)
	}
	value, ok = decimal(number)
	return value, unit, ok && hertzPer[unit] != 0
}

func parseFrequency(text string) (track.Hertz, error) {
	const fix = `write it like 437385000 or "437.385 MHz"`
	value, unit, ok := splitFrequency(text)
	if !ok {
		return 0, fmt.Errorf("%s is not a frequency; %s", quote(text), fix)
	}
	hertz := math.Round(value * hertzPer[unit])
	if hertz >= lowestDownlink && hertz <= highestDownlink {
		return track.Hertz(hertz), nil
	}
	for _, guess := range []float64{1e3, 1e6, 1e9} {
		if meant := math.Round(value * guess); unit == "" && meant >= lowestDownlink && meant <= highestDownlink {
			return 0, fmt.Errorf(`%s is too low to be in hertz; write %.0f or "%v MHz"`, text, meant, meant/1e6)
		}
	}
	return 0, fmt.Errorf("%s is not between 14 MHz and 300 GHz; %s", quote(text), fix)
}
