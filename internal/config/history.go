package config

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/dustin/go-humanize"
)

// History limits the frames that are kept although nobody waits for them.
// Zero is no limit.
type History struct {
	MaxAge  time.Duration
	MaxSize int64 // Bytes, of the whole database.
}

func readHistory(t *table) History {
	return History{
		MaxAge:  optional(t, "max_age", 90*day, parseAge),
		MaxSize: optional(t, "max_size", 1<<30, parseSize),
	}
}

func parseAge(text string) (time.Duration, error) {
	age, err := ParseDuration(text)
	if errors.Is(err, ErrMonths) {
		return 0, err
	}
	if err != nil || age < 0 {
		return 0, fmt.Errorf("cannot be %s; write a time with its unit, such as 90d or 12h, or 0 for no limit",
			quote(text))
	}
	return age, nil
}

func parseSize(text string) (int64, error) {
	const smallest = 64 << 10
	number, unit := splitUnit(text)
	value, err := ParseNumber(number, "write a size such as 500 MB or 1 GiB")
	if err != nil {
		return 0, err
	}
	scale, err := humanize.ParseBytes("1" + unit)
	if size := value * float64(scale); err == nil && (size == 0 || size >= smallest && size < math.MaxInt64) {
		return int64(size), nil
	}
	return 0, fmt.Errorf("cannot be %s; write 64 KiB or more, such as 500 MB or 1 GiB, or 0 for no limit", quote(text))
}
