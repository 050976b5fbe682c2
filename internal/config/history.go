package config

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
)

// History limits the frames that are kept although nobody waits for them.
// Zero is no limit.
type History struct {
	MaxAge  time.Duration
	MaxSize int64 // Bytes, of the whole database.
}

const day = 24 * time.Hour

func readHistory(t *table) History {
	return History{
		MaxAge:  optional(t, "max_age", 90*day, parseAge),
		MaxSize: optional(t, "max_size", 1<<30, parseSize),
	}
}

func parseAge(text string) (time.Duration, error) {
	age, err := ParseDuration(text)
	if err != nil || age < 0 {
		return 0, fmt.Errorf("cannot be %s; write a time with its unit, such as 90d or 12h, or 0 for no limit", quote(text))
	}
	return age, nil
}

func parseSize(text string) (int64, error) {
	const smallest = 64 << 10
	number, unit := splitUnit(text)
	value, err := quantity(number, "write a size such as 500 MB or 1 GiB")
	if err != nil {
		return 0, err
	}
	scale, err := humanize.ParseBytes("1" + unit)
	if size := value * float64(scale); err == nil && (size == 0 || size >= smallest && size < math.MaxInt64) {
		return int64(size), nil
	}
	return 0, fmt.Errorf("cannot be %s; write 64 KiB or more, such as 500 MB or 1 GiB, or 0 for no limit", quote(text))
}

var (
	daysForm  = regexp.MustCompile(`^([+-]?)(\d+(?:\.\d+)?)d(\d.*)?$`)
	unitWords = strings.NewReplacer(" ", "", "days", "d", "day", "d", "hours", "h", "hour", "h",
		"minutes", "m", "minute", "m", "mins", "m", "min", "m", "seconds", "s", "second", "s", "secs", "s", "sec", "s")
)

// ParseDuration reads Go's form, with days too: "90d", "-3d4h", "2 hours".
func ParseDuration(text string) (time.Duration, error) {
	spelt := unitWords.Replace(strings.ToLower(text))
	if parts := daysForm.FindStringSubmatch(spelt); parts != nil {
		days, _ := strconv.ParseFloat(parts[2], 64) // The pattern admits only numbers.
		spelt = parts[1] + strconv.FormatFloat(days*24, 'f', -1, 64) + "h" + parts[3]
	}
	d, err := time.ParseDuration(spelt)
	if err != nil {
		return 0, fmt.Errorf("%s is not a length of time; write it like 30s, 2h or 3d4h5m", quote(text))
	}
	return d, nil
}
