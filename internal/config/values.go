package config

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

var (
	decimalForm   = regexp.MustCompile(`^[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?$`)
	thousandsForm = regexp.MustCompile(`^[+\x{2212}-]?[1-9]\d{0,2},\d{3}$`)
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

// ambiguity refuses a number such as 1,200, whose comma may mark thousands or decimals.
func ambiguity(text string) error {
	if !thousandsForm.MatchString(text) {
		return nil
	}
	return fmt.Errorf("%s can be read two ways; write %s or %s",
		text, strings.Replace(text, ",", "", 1), strings.Replace(text, ",", ".", 1))
}

// ParseNumber reads a finite number with a decimal point or comma, unless it can
// be read two ways. The error for what is no number ends in fix.
func ParseNumber(text, fix string) (float64, error) {
	text = strings.TrimSpace(text)
	if err := ambiguity(text); err != nil {
		return 0, err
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
		if guess, _ := nearest(text, names); guess != "" {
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

var errInvisible = errors.New("holds a line break or an invisible character; " +
	"type it again on one line, and " + quoteBackslashes)

func parseText(text string) (string, error) {
	// Emoji and Persian need the zero-width joiners.
	if strings.ContainsFunc(text,
		func(r rune) bool { return !unicode.IsPrint(r) && !unicode.Is(unicode.Join_Control, r) }) {
		return "", errInvisible
	}
	return text, nil
}

func parseName(text string) (string, error) {
	if utf8.RuneCountInString(text) > 64 {
		return "", errors.New("is longer than 64 characters; shorten it")
	}
	return parseText(text)
}
