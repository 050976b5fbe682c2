package config

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/sidsd/sidsd/track"
)

// A Band is a range of frequencies. The zero Band is not known, and holds all.
type Band struct {
	Name      string
	Low, High track.Hertz
}

// amateurBands are as wide as any region has them.
var amateurBands = []Band{
	{"20m", 14e6, 14.35e6}, {"15m", 21e6, 21.45e6}, {"12m", 24.89e6, 24.99e6}, {"10m", 28e6, 29.7e6},
	{"6m", 50e6, 54e6}, {"4m", 69.9e6, 70.5e6}, {"2m", 144e6, 148e6}, {"1.25m", 219e6, 225e6},
	{"70cm", 420e6, 450e6}, {"33cm", 902e6, 928e6}, {"23cm", 1240e6, 1300e6}, {"13cm", 2300e6, 2450e6},
	{"9cm", 3300e6, 3500e6}, {"6cm", 5650e6, 5925e6}, {"5cm", 5650e6, 5925e6},
	{"3cm", 10e9, 10.5e9}, {"1.2cm", 24e9, 24.25e9},
}

// Holds reports whether a frequency is in the band.
func (b Band) Holds(frequency track.Hertz) bool {
	return b.High == 0 || frequency >= b.Low && frequency <= b.High
}

// SameBand reports whether two frequencies are in one amateur band, or else
// within one percent of each other.
func SameBand(a, b track.Hertz) bool {
	for _, band := range amateurBands {
		if band.Holds(a) && band.Holds(b) {
			return true
		}
	}
	return max(a-b, b-a) <= b/100
}

var rangeDash = regexp.MustCompile(`(?i) *(-|–|—|\.\.|\bto\b) *`)

// ParseBand reads an amateur band's name, or a range.
func ParseBand(text string) (Band, error) {
	name := strings.NewReplacer(" ", "", ",", ".").Replace(strings.ToLower(text))
	for _, band := range amateurBands {
		if band.Name == name {
			return band, nil
		}
	}
	ends := rangeDash.Split(text, 3)
	if len(ends) != 2 {
		return Band{}, fmt.Errorf(`%s is not a band; `+
			`write 10m, 2m, 70cm, 23cm, 13cm or 3cm, or a range like "430-440 MHz"`, quote(text))
	}
	if _, unit := splitUnit(ends[0]); unit == "" {
		_, unit = splitUnit(ends[1])
		ends[0] += unit
	}
	low, lowErr := ParseFrequency(ends[0])
	high, highErr := ParseFrequency(ends[1])
	if lowErr != nil || highErr != nil || low >= high {
		return Band{}, fmt.Errorf(`%s is not a range of frequencies; `+
			`write it with the lower end first and a unit, like "430-440 MHz"`, quote(text))
	}
	return Band{Name: text, Low: low, High: high}, nil
}
