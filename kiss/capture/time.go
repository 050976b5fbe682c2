package capture

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/support/timezone"
)

var errAmbiguous = errors.New("is an ambiguous date")

// An order says how to read a date such as 01/02/2018.
type order int

const (
	unsettled order = iota
	dayFirst
	monthFirst
)

type moment struct {
	time.Time
	zoned     bool
	precision time.Duration // as in Frame
}

// precisionOf goes by the digits that follow the seconds.
func precisionOf(fraction string) time.Duration {
	return [...]time.Duration{time.Second, 100 * time.Millisecond, 10 * time.Millisecond, 0}[min(len(fraction), 3)]
}

// fractionOf returns those digits of a time that starts like 2018-10-22 01:59:41.
func fractionOf(text string) string {
	rest := text[min(len(time.DateTime), len(text)):]
	if rest == "" || rest[0] != '.' && rest[0] != ',' {
		return ""
	}
	return rest[1 : len(rest)-len(strings.TrimLeft(rest[1:], "0123456789"))]
}

var (
	timeShape = regexp.MustCompile(`^(?:[A-Z]{3,9},? +)??(\d{1,4}|[A-Z]{3,9})([-/. ]) ?(\d\d?|[A-Z]{3,9})[-/.,]? ?\b(\d{1,4})(?:T|_|,? +)` +
		`(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? *([AP]\.?M\.?)? *(.*)$`)
	dayNumber = regexp.MustCompile(`^[2-6]\d{4}[.,]\d+$`)
	unixShape = regexp.MustCompile(`^(\d{10})(?:(\d{3})|\.(\d{1,9}))?$`)

	// zoneHours leaves out names with two meanings, such as CST, BST and IST.
	zoneHours = map[string]int{
		"": 0, "Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "CET": 1, "CEST": 2,
		"EET": 2, "EEST": 3, "JST": 9, "EDT": -4, "MDT": -6, "PDT": -7,
	}
	spaces = strings.NewReplacer("\u00A0", " ", "\u202F", " ")
)

// number is for digits that a pattern has matched. No digits give 0.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

func nanoseconds(fraction string) int { return number((fraction + "000000000")[:9]) }

func timeParts(text string) []string {
	if len(text) > 64 {
		return nil
	}
	return timeShape.FindStringSubmatch(strings.ToUpper(spaces.Replace(text)))
}

// dateOrder returns the order that the dates prove, unless they prove both.
func dateOrder(times []string) order {
	var proved order
	for _, text := range times {
		if m := timeParts(text); m != nil && len(m[1]) <= 2 && m[2] != "." {
			switch a, b := number(m[1]), number(m[3]); {
			case a > 12 && a <= 31 && b >= 1 && b <= 12:
				proved |= dayFirst
			case b > 12 && b <= 31 && a <= 12:
				proved |= monthFirst
			}
		}
	}
	if proved == dayFirst|monthFirst {
		return unsettled
	}
	return proved
}

func badTime(text string) error {
	if dayNumber.MatchString(text) {
		return fmt.Errorf("%.40q is a spreadsheet's day number; "+
			"format that column as yyyy-mm-dd hh:mm:ss and save it again", text)
	}
	return fmt.Errorf("%.40q is not a date and time; write it like 2018-10-22 01:59:41", text)
}

func parseTime(text string, o order) (moment, error) {
	// The two common layouts, without the cost of the patterns.
	if t, err := time.Parse(time.DateTime, text); err == nil {
		return moment{Time: t, precision: precisionOf(fractionOf(text))}, nil
	}
	if t, err := time.Parse(time.RFC3339, text); err == nil {
		return moment{Time: t.UTC(), zoned: true, precision: precisionOf(fractionOf(text))}, nil
	}
	m := timeParts(text)
	if m == nil {
		if m = unixShape.FindStringSubmatch(text); m == nil {
			return moment{}, badTime(text)
		}
		seconds, _ := strconv.ParseInt(m[1], 10, 64)
		return moment{
			Time:  time.Unix(seconds, int64(nanoseconds(m[2]+m[3]))).UTC(),
			zoned: true, precision: precisionOf(m[2] + m[3]),
		}, nil
	}
	year, month, day, err := date(text, m, o)
	if err != nil {
		return moment{}, err
	}
	hour, minute, second := number(m[5]), number(m[6]), number(m[7])
	if half := m[9]; half != "" {
		if hour < 1 || hour > 12 {
			return moment{}, badTime(text)
		}
		if hour %= 12; half[0] == 'P' {
			hour += 12
		}
	}
	t := time.Date(year, time.Month(month), day, hour, minute, second, nanoseconds(m[8]), time.UTC)
	if int(t.Month()) != month || t.Day() != day || hour > 23 || minute > 59 || second > 59 {
		return moment{}, badTime(text)
	}
	east, ok := zone(m[10])
	if !ok {
		return moment{}, fmt.Errorf("the time zone of %.40q is unclear; write UTC, or an offset such as +02:00", text)
	}
	when := moment{Time: t.Add(-east), zoned: m[10] != "", precision: precisionOf(m[8])}
	if m[7] == "" {
		when.precision = time.Minute
	}
	return when, nil
}

func date(text string, m []string, o order) (year, month, day int, err error) {
	a, b, year := number(m[1]), number(m[3]), number(m[4])
	switch {
	case len(m[1]) == 4 && a > 0:
		return a, max(b, monthNamed(m[3])), year, nil
	case len(m[4]) == 2 && a == 0 && monthNamed(m[1]) == 0:
		// A weekday, so the year comes after the time, as date(1) writes it.
		return 0, 0, 0, badTime(text)
	case len(m[4]) == 2:
		return 0, 0, 0, fmt.Errorf("%q %w: its year has two digits; save the dates year first, like 2018-10-22",
			text, errAmbiguous)
	case len(m[4]) != 4:
		return 0, 0, 0, badTime(text)
	case a == 0:
		return year, monthNamed(m[1]), b, nil
	case b == 0:
		return year, monthNamed(m[3]), a, nil
	case m[2] == ".", o == dayFirst, o == unsettled && (a > 12 || a == b):
		return year, b, a, nil
	case o == monthFirst, b > 12:
		return year, a, b, nil
	}
	return 0, 0, 0, fmt.Errorf("%q %w: either the day or the month may be first; "+
		"save the dates year first, like 2018-10-22", text, errAmbiguous)
}

func monthNamed(name string) int {
	for month := time.January; month <= time.December; month++ {
		if len(name) >= 3 && strings.HasPrefix(strings.ToUpper(month.String()), name) {
			return int(month)
		}
	}
	return 0
}

func zone(text string) (east time.Duration, ok bool) {
	if hours, ok := zoneHours[text]; ok {
		return time.Duration(hours) * time.Hour, true
	}
	return timezone.Offset(text)
}
