package wod

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/sidsd/sidsd/internal/support/escape"
)

var (
	decimal = regexp.MustCompile(`^[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?$`)
	// grouped may be a whole number with its thousands marked.
	grouped = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}[.,]\d{3}$`)
)

var coefficients = []string{"a", "b", "c"}

// MaxCalibration is the most bytes in a table, enough for thousands of channels.
const MaxCalibration = 256 << 10

// ParseCalibration reads a table, separated by commas, semicolons or tabs:
//
//	satellite,channel,name,unit,a,b,c
//	UO-22,34,Receiver 0 signal,mV,0,1.2225,
//
// A count N gives a + bN + cN². An empty a or c is zero. A row with no unit and
// no coefficients only names its channel. Lines that start with # are comments.
func ParseCalibration(data []byte) (*Calibration, error) {
	if len(data) > MaxCalibration {
		return nil, fmt.Errorf("is larger than %d KiB, so it is hardly a table of coefficients; check its name",
			MaxCalibration>>10)
	}
	rows, err := readTable(data)
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return nil, errors.New("there is nothing below the header row; add a row for each channel")
	}
	marks := decimalMarks(rows)
	c := &Calibration{channels: map[channelID]channel{}}
	lines := map[channelID]int{}
	for _, r := range rows {
		id, err := r.id()
		if err != nil {
			return nil, err
		}
		if first, ok := lines[id]; ok {
			return nil, r.errorf("channel", "is on line %d too; remove one of them", first)
		}
		formula, err := r.formula(marks)
		if err != nil {
			return nil, err
		}
		lines[id], c.channels[id] = r.line, channel{escape.Printable(r.cells["name"], 80), formula}
	}
	return c, nil
}

func (r row) id() (channelID, error) {
	satellite := width.Fold.String(r.cells["satellite"]) // East Asian keyboards type wide Latin letters.
	if fold(satellite) == "" {
		return channelID{}, r.errorf("satellite",
			"is not a name; write one on every row, such as UO-22, or %s for files that give none", Unnamed)
	}
	digits, base := strings.TrimPrefix(strings.ToLower(r.cells["channel"]), "ch"), 10
	digits = strings.TrimSuffix(digits, ".0") // as a data frame exports whole numbers
	if rest, ok := strings.CutPrefix(digits, "0x"); ok {
		digits, base = rest, 16
	}
	number, err := strconv.ParseUint(digits, base, 16)
	if err != nil {
		return channelID{}, r.errorf("channel", "is not a number from 0 to 65535; write it like 38, or 0x26 in hex")
	}
	return idOf(satellite, int(number)), nil
}

// marks are the decimal marks that a file uses beyond doubt.
type marks struct{ comma, point bool }

func (r row) number(heading string) string { return strings.ReplaceAll(r.cells[heading], "−", "-") }

func decimalMarks(rows []row) (m marks) {
	for _, r := range rows {
		for _, heading := range coefficients {
			if cell := r.number(heading); decimal.MatchString(cell) && !grouped.MatchString(cell) {
				m.comma = m.comma || strings.Contains(cell, ",")
				m.point = m.point || strings.Contains(cell, ".")
			}
		}
	}
	return m
}

// formula is nil for a row that only gives a name.
func (r row) formula(m marks) (*formula, error) {
	if r.cells["unit"]+r.cells["a"]+r.cells["b"]+r.cells["c"] == "" {
		return nil, nil
	}
	var values [3]float64
	for i, heading := range coefficients {
		cell := r.number(heading)
		if cell == "" {
			continue
		}
		pointed := strings.Replace(cell, ",", ".", 1)
		var err error
		if values[i], err = strconv.ParseFloat(pointed, 64); err != nil || !decimal.MatchString(cell) {
			return nil, r.errorf(heading,
				"is not a number; write it like -1234.5 or 1.2e-3, with no unit and no thousands separator")
		}
		if comma := pointed != cell; grouped.MatchString(cell) &&
			(comma && (m.point || !m.comma) || !comma && m.comma) {
			return nil, r.errorf(heading, "can be read in two ways; write %se0 or %s",
				pointed, strings.Replace(pointed, ".", "", 1))
		}
	}
	if values[1] == 0 && values[2] == 0 {
		return nil, r.errorf("b", "would give the same value for every count; "+
			"fill in b or c, or leave unit, a, b and c empty to give only a name")
	}
	return &formula{escape.Printable(r.cells["unit"], 20), values[0], values[1], values[2]}, nil
}
