// Package wod decodes whole-orbit data: files in the UoSAT-3 and extended
// formats, and AO-16's broadcast frames. All numbers are little-endian. The
// layouts were checked on the excerpts in Laura Halliday's thesis on the MOST
// microsatellite's communications, and never on a whole file or a PACSAT header.
package wod

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"

	tm "github.com/sidsd/sidsd/internal/telemetry"
)

// The kinds of report.
const (
	KindHeader = "wod_header" // a file's header, or AO-16's channel list
	KindSample = "wod"
)

// Unnamed is the satellite of a file that gives no evidence of its origin.
const Unnamed = "unnamed"

const uo22, to31, ao16 = "UO-22", "TO-31", "AO-16"

// A formula gives a + bN + cN² of a count N.
type formula struct {
	unit    string
	a, b, c float64
}

// A channel is what is known of one. Either part may be missing.
type channel struct {
	name    string
	formula *formula
}

// No published coefficients were found. These two lines each fit four or more
// of the thesis's worked values; its other channels have too few to fix a line.
var (
	uo22SensorVolts = &formula{unit: "V", b: 0.0012225}
	to31Celsius     = &formula{unit: "°C", a: 95.7935, b: -0.074302}
)

var builtIn = map[string]map[int]channel{
	uo22: {
		0:  {name: "Array current +X"},
		1:  {name: "Array voltage"},
		3:  {name: "14 V bus current"},
		6:  {name: "Battery temperature"},
		8:  {name: "Array current -X"},
		11: {name: "Battery current"},
		16: {name: "Array current +Y"},
		17: {name: "Battery voltage"},
		21: {name: "Transmitter 1 temperature"},
		26: {name: "Array current -Y"},
		33: {name: "Transmitter 0 forward power"},
		34: {"Receiver 0 signal strength", uo22SensorVolts},
		39: {"Magnetometer 1 X", uo22SensorVolts},
		42: {"Receiver 1 signal strength", uo22SensorVolts},
		43: {"Receiver 1 discriminator", uo22SensorVolts},
		47: {"Magnetometer 1 Y", uo22SensorVolts},
		49: {name: "Transmitter 0 reverse power"},
		55: {"Magnetometer 1 Z", uo22SensorVolts},
		60: {name: "OBC186 CPU current"},
	},
	to31: {
		1:  {name: "Array voltage"},
		4:  {"Panel -X temperature", to31Celsius},
		7:  {name: "Magnetometer 0 Z"},
		8:  {name: "Array current -X"},
		11: {name: "Battery current"},
		13: {"Battery temperature", to31Celsius},
		14: {name: "+14 V line current"},
		15: {name: "Magnetometer 0 X"},
		17: {name: "Battery voltage"},
		19: {name: "PCM input current"},
		20: {"Panel -Y temperature", to31Celsius},
		23: {name: "Magnetometer 0 Y"},
		26: {name: "Array current -Y"},
		28: {"Transmitter 0 temperature", to31Celsius},
		34: {name: "Receiver 0 signal strength"},
		38: {name: "+5 V line current"},
		41: {name: "Transmitter 0 forward power"},
		42: {name: "Receiver 1 signal strength"},
		50: {name: "Receiver 2 signal strength"},
		56: {name: "Transmitter 0 reverse power"},
	},
	ao16: {
		0x26: {name: "Array current -X"},
		0x27: {name: "Array current +X"},
		0x28: {name: "Array current -Y"},
		0x29: {name: "Array current +Y"},
		0x2B: {name: "Array current +Z"},
		0x2D: {name: "Charge regulator input current"},
	},
}

var aliases = map[string]string{
	"uo22": uo22, "uosat5": uo22, "oscar22": uo22,
	"to31": to31, "tmsat1": to31, "tmsat": to31, "oscar31": to31,
	"ao16": ao16, "pacsat": ao16, "oscar16": ao16,
}

// fold keeps only letters and digits, in lower case.
func fold(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, text)
}

// usualName turns "uosat-5" into "UO-22", and leaves other satellites' names.
func usualName(satellite string) string {
	if name, ok := aliases[fold(satellite)]; ok {
		return name
	}
	return satellite
}

var unitWords = strings.NewReplacer("%", "pct", "µ", "u", "μ", "u", "Ω",
	"ohm", "/", " per ", "²", "2", "°C", "c", "°F", "f", "°", "deg ")

// field is the calibrated companion of a raw field, without its value.
func (f *formula) field(raw tm.Field) tm.Field {
	words := strings.FieldsFunc(strings.ToLower(unitWords.Replace(f.unit)), func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < '0' || r > '9')
	})
	if len(words) == 0 {
		words = []string{"value"}
	}
	// Enough decimals to show a step of one count.
	step := math.Abs(f.b)
	if step == 0 {
		step = math.Abs(f.c)
	}
	decimals := int(min(max(math.Ceil(-math.Log10(step)), 1), 9))
	return tm.Field{Key: raw.Key + "_" + strings.Join(words, "_"), Label: raw.Label, Unit: f.unit, Decimals: decimals}
}

func (f *formula) of(count int64) float64 {
	n := float64(count)
	return f.a + f.b*n + f.c*n*n
}

// A column is one place in every sample.
type column struct {
	raw, calibrated tm.Field
	formula         *formula
}

func columnsOf(satellite string, channels []int) []column {
	columns := make([]column, len(channels))
	for i, number := range channels {
		known := builtIn[satellite][number]
		if known.name == "" {
			known.name = "Channel " + strconv.Itoa(number)
		}
		columns[i].raw = tm.Field{Key: "ch" + strconv.Itoa(number), Label: known.name, Unit: tm.UnitRaw}
		if known.formula != nil {
			columns[i].formula, columns[i].calibrated = known.formula, known.formula.field(columns[i].raw)
		}
	}
	return columns
}

// maxCount is the most that the UoSATs' 12-bit converters can give.
const maxCount = 1<<12 - 1

func sample(satellite string, at time.Time, columns []column, count func(column int) int64) tm.Report {
	fields := make([]tm.Field, 0, len(columns))
	for i, column := range columns {
		n := count(i)
		column.raw.Value = n
		fields = append(fields, column.raw)
		if column.formula != nil && n <= maxCount {
			column.calibrated.Value = column.formula.of(n)
			fields = append(fields, column.calibrated)
		}
	}
	return tm.Report{Satellite: satellite, Kind: KindSample, Time: at, Fields: fields}
}

func listFields(channels []int) []tm.Field {
	return []tm.Field{
		{Key: "channel_count", Label: "Number of channels", Value: int64(len(channels))},
		{Key: "channels", Label: "Channels", Value: strings.Trim(fmt.Sprint(channels), "[]")},
	}
}

func checkChannels(channels []int) error {
	if len(channels) == 0 {
		return errors.New("no channels are listed")
	}
	seen := make(map[int]bool, len(channels))
	for _, number := range channels {
		if seen[number] {
			return fmt.Errorf("channel %d is listed twice", number)
		}
		seen[number] = true
	}
	return nil
}
