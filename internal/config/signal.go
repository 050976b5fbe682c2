package config

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/sidsd/sidsd/internal/support/escape"
)

// A Signal is a mode, as the directory spells it, and a speed. Either may be zero.
type Signal struct {
	Mode string
	Baud float64
}

// Cell writes a signal for a table, as in "GMSK 9600", or "-" if nothing is known of it.
func (s Signal) Cell() string {
	return cmp.Or(strings.TrimSpace(escape.Printable(s.Mode, 30)+" "+s.Speed()), "-")
}

// Speed writes the baud rate, and is empty if that is not known.
func (s Signal) Speed() string {
	if s.Baud == 0 {
		return ""
	}
	return strconv.FormatFloat(s.Baud, 'f', -1, 64)
}

// Covers reports whether a modem for s decodes another signal. What s leaves out
// may be anything, and a mode that ends in * stands for all that begin so.
func (s Signal) Covers(other Signal) bool {
	mode, begins := strings.CutSuffix(s.Mode, "*")
	if begins && len(other.Mode) > len(mode) {
		other.Mode = other.Mode[:len(mode)]
	}
	return (mode == "" || strings.EqualFold(mode, other.Mode)) && (s.Baud == 0 || s.Baud == other.Baud)
}

// A speed has three digits or more, unlike the end of "FSK AX.100 Mode 5", or is written like 9k6.
var speedForm = regexp.MustCompile(`(?i)^(?:(\d{3,8})|(\d{1,4})k(\d?))(?:bd|bps)?$`)

func speed(word string) float64 {
	match := speedForm.FindStringSubmatch(word)
	if match == nil {
		return 0
	}
	if match[1] == "" {
		match[1] = match[2] + (match[3] + "000")[:3]
	}
	baud, _ := strconv.ParseFloat(match[1], 64)
	return baud
}

// parseSignal reads "GMSK 9600", "9k6 GMSK", "GMSK" or "9600".
func parseSignal(text string) (s Signal, err error) {
	var mode []string
	for _, word := range strings.Fields(text) {
		switch baud := speed(word); {
		case baud != 0 && s.Baud != 0, strings.Contains(word, ","):
			return s, fmt.Errorf(`%s is more than one mode and speed; `+
				`write each as its own item, like [AFSK 1200, FSK 9600]`, quote(text))
		case baud != 0:
			s.Baud = baud
		case !strings.EqualFold(word, "baud") && !strings.EqualFold(word, "bd"):
			mode = append(mode, word)
		}
	}
	s.Mode, err = parseName(strings.Join(mode, " "))
	return s, err
}
