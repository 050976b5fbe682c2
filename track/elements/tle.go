package elements

// A two-line element set is cut by column, because fields can touch:
//
//	         1         2         3         4         5         6
//	123456789012345678901234567890123456789012345678901234567890123456789
//	1 39446U 13066AG  20103.69717361  .00000173  00000-0  29448-4 0  9990
//	2 39446  97.5964  97.0445 0070334 163.1260 197.2314 14.78519887342850

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/track/sgp4"
)

const (
	checksumColumn      = 69
	ephemerisTypeColumn = 63
	copyAgain           = "copy the set again, with its spaces unchanged"
)

var (
	// Columns that are always blank. Anything there means the fields have moved.
	firstLineGaps  = []int{9, 18, 33, 44, 53, 62, 64}
	secondLineGaps = []int{8, 17, 26, 34, 43, 52}

	catalogueForm = regexp.MustCompile(`^( *\d+|[A-HJ-NP-Z]\d{4})$`)
	digitsForm    = regexp.MustCompile(`^ *\d+$`)
	decimalForm   = regexp.MustCompile(`^ *[+-]?\d*\.\d+ *$`)
	exponentForm  = regexp.MustCompile(`^[ +-] *\d+[ +-]\d$`)
)

func parseTLE(firstLine, secondLine line) (Set, error) {
	first, second := fields{line: firstLine}, fields{line: secondLine}
	if err := first.checkLayout(firstLineGaps); err != nil {
		return Set{}, err
	}
	if err := second.checkLayout(secondLineGaps); err != nil {
		return Set{}, err
	}
	set := Set{
		NORAD: first.catalogueNumber(),
		Elements: sgp4.Elements{
			Epoch:             first.epoch(),
			BStar:             first.exponential("drag term", 54, 61),
			Inclination:       second.decimal("inclination", 9, 16),
			RightAscension:    second.decimal("right ascension", 18, 25),
			Eccentricity:      second.fraction("eccentricity", 27, 33),
			ArgumentOfPerigee: second.decimal("argument of perigee", 35, 42),
			MeanAnomaly:       second.decimal("mean anomaly", 44, 51),
			MeanMotion:        second.decimal("mean motion", 53, 63),
		},
	}
	secondNORAD := second.catalogueNumber()
	switch {
	case first.err != nil:
		return Set{}, first.err
	case second.err != nil:
		return Set{}, second.err
	case secondNORAD != set.NORAD:
		return Set{}, second.errorf("is for satellite %d, but the line before it is for %d; %s",
			secondNORAD, set.NORAD, copyAgain)
	case first.text[ephemerisTypeColumn-1] == '4':
		return Set{}, first.errorf("ephemeris type 4 is for the SGP4-XP model; "+
			"get an ordinary set (type 0) for satellite %d", set.NORAD)
	}
	if _, err := sgp4.New(set.Elements); err != nil {
		return Set{}, second.errorf("satellite %d: %w", set.NORAD, err)
	}
	return set, nil
}

// fields reads the columns of one line, counted from 1, and keeps the first
// error, so that a set's layout can be written as a table.
type fields struct {
	line
	err error
}

// checkLayout allows a line without its checksum, and ignores what follows one.
func (f *fields) checkLayout(gaps []int) error {
	if len(f.text) < checksumColumn-1 {
		return f.errorf("has %d characters where a TLE line has %d; %s", len(f.text), checksumColumn, copyAgain)
	}
	for _, column := range gaps {
		if f.text[column-1] != ' ' {
			return f.errorf("column %d should be blank; %s", column, copyAgain)
		}
	}
	if len(f.text) < checksumColumn || f.text[checksumColumn-1] == ' ' {
		return nil
	}
	if got, want := f.text[checksumColumn-1], checksum(f.text[:checksumColumn-1]); got != want {
		return f.errorf("the checksum is %+q but the line adds up to %q; %s", got, want, copyAgain)
	}
	return nil
}

// checksum is the last digit of the sum of the digits, with 1 for each minus.
func checksum(text string) byte {
	var sum byte
	for _, c := range []byte(text) {
		switch {
		case c >= '0' && c <= '9':
			sum += c - '0'
		case c == '-':
			sum++
		}
		sum %= 10
	}
	return '0' + sum
}

// cut returns a field, and whether it has the right form.
func (f *fields) cut(name string, from, to int, form *regexp.Regexp) (string, bool) {
	text := f.text[from-1 : to]
	if !form.MatchString(text) {
		f.fail(name, from, to)
		return "", false
	}
	return text, true
}

func (f *fields) fail(name string, from, to int) {
	if f.err == nil {
		f.err = f.errorf("%+q in columns %d to %d is not a valid %s; %s", f.text[from-1:to], from, to, name, copyAgain)
	}
}

// number converts text whose form has been checked. That of a field that failed
// the check is empty, and gives 0.
func number(text string) float64 {
	value, _ := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return value
}

func (f *fields) decimal(name string, from, to int) float64 {
	text, _ := f.cut(name, from, to, decimalForm)
	return number(text)
}

// fraction reads digits that follow an unwritten decimal point.
func (f *fields) fraction(name string, from, to int) float64 {
	text, _ := f.cut(name, from, to, digitsForm)
	return number("0." + strings.ReplaceAll(text, " ", "0"))
}

// exponential reads "-12345-6" as -0.12345e-6, and blanks as 0.
func (f *fields) exponential(name string, from, to int) float64 {
	if strings.TrimSpace(f.text[from-1:to]) == "" {
		return 0
	}
	text, ok := f.cut(name, from, to, exponentForm)
	if !ok {
		return 0
	}
	sign, rest := text[:1], strings.ReplaceAll(text[1:], " ", "0")
	return number(sign + "0." + rest[:len(rest)-2] + "e" + rest[len(rest)-2:])
}

// catalogueNumber reads five digits, or Alpha-5, in which a first letter
// stands for 10 to 33. I and O are left out, as they look like digits.
func (f *fields) catalogueNumber() int {
	const letters = "ABCDEFGHJKLMNPQRSTUVWXYZ"
	text, ok := f.cut("catalogue number", 3, 7, catalogueForm)
	if !ok {
		return 0
	}
	if letter := strings.IndexByte(letters, text[0]); letter >= 0 {
		return (10+letter)*10000 + int(number(text[1:]))
	}
	return int(number(text))
}

// epoch reads a two-digit year and a day of that year, in which 1.0 is the
// midnight that starts 1 January.
func (f *fields) epoch() time.Time {
	digits, _ := f.cut("epoch year", 19, 20, digitsForm)
	year := 1900 + int(number(digits))
	if year < 1957 { // Nothing was in orbit before Sputnik.
		year += 100
	}
	day := f.decimal("epoch day", 21, 32)
	// Day 0, and day 366 of a common year, fall in the year next door.
	if day < 0 || day >= 367 {
		f.fail("epoch day", 21, 32)
		return time.Time{}
	}
	// The field's last digit is exactly 864 µs, so rounding loses nothing.
	const microsecondsPerDay = 86400e6
	sinceNewYear := time.Duration(math.Round((day-1)*microsecondsPerDay)) * time.Microsecond
	return time.Date(year, time.January, 1, 0, 0, 0, 0, time.UTC).Add(sinceNewYear)
}
