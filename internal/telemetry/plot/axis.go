package plot

import (
	"math"
	"strconv"
	"time"
)

// An axis maps a range of values onto pixels.
type axis struct {
	low, high float64
	from, to  float64
	ticks     []tick
}

type tick struct {
	value        float64
	label, below string
}

func (a *axis) pixel(value float64) float64 {
	return a.from + (value-a.low)/(a.high-a.low)*(a.to-a.from)
}

// valueAxis widens a range to round numbers.
func valueAxis(low, high float64) axis { return valueAxisOf(low, high, 6) }

func valueAxisOf(low, high, steps float64) axis {
	if size := max(math.Abs(low), math.Abs(high)); high-low <= max(size*1e-9, 1e-300) {
		margin := max(1, size/100)
		low, high = low-margin, high+margin
	}
	rough := (high - low) / steps
	exponent := int(math.Floor(math.Log10(rough)))
	step := math.Pow10(exponent)
	switch ratio := rough / step; {
	case ratio > 5:
		step, exponent = step*10, exponent+1
	case ratio > 2:
		step *= 5
	case ratio > 1:
		step *= 2
	}
	first, last := math.Floor(low/step), math.Ceil(high/step)
	a := axis{low: first * step, high: last * step}
	for n := range int(last-first) + 1 {
		value := (first + float64(n)) * step
		label := strconv.FormatFloat(value, 'f', max(0, -exponent), 64)
		if len(label) > 11 {
			label = strconv.FormatFloat(value, 'g', 6, 64)
		}
		a.ticks = append(a.ticks, tick{value: value, label: label})
	}
	return a
}

const (
	day       = 24 * 60 * 60
	mostTicks = 9
)

var tickSeconds = []int64{
	1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 2 * 3600, 3 * 3600,
	6 * 3600, 12 * 3600, day, 2 * day, 4 * day, 7 * day, 14 * day,
}

// timeAxis is in Unix milliseconds, with ticks at round times of UTC.
func timeAxis(first, last int64) axis { return timeAxisOf(first, last, mostTicks) }

func timeAxisOf(first, last int64, mostTicks float64) axis {
	margin := max(float64(last-first)/60, float64(4000-(last-first))/2)
	a := axis{low: float64(first) - margin, high: float64(last) + margin}
	span := (a.high - a.low) / 1000
	for _, step := range tickSeconds {
		if span/float64(step) <= mostTicks {
			a.tickEvery(step)
			return a
		}
	}
	months := 1
	for _, next := range []int{2, 3, 6, 12, 24, 60, 120} {
		if span/(30.4*day)/float64(months) > mostTicks {
			months = next
		}
	}
	for span/(30.4*day)/float64(months) > mostTicks {
		months *= 2
	}
	layout, years := "2006-01", max(1, months/12)
	if months >= 12 {
		layout = "2006"
	}
	year := time.UnixMilli(int64(a.low)).UTC().Year() / years * years
	for t := time.Date(year, time.January, 1, 0, 0, 0, 0,
		time.UTC); float64(t.UnixMilli()) <= a.high; t = t.AddDate(0, months, 0) {
		if value := float64(t.UnixMilli()); value >= a.low {
			a.ticks = append(a.ticks, tick{value: value, label: t.Format(layout)})
		}
	}
	return a
}

func (a *axis) tickEvery(seconds int64) {
	date := ""
	for at := int64(math.Ceil(a.low/1000/float64(seconds))) * seconds; float64(at)*1000 <= a.high; at += seconds {
		t := time.Unix(at, 0).UTC()
		mark := tick{value: float64(at) * 1000, label: t.Format("15:04")}
		if seconds < 60 {
			mark.label = t.Format(time.TimeOnly)
		}
		if today := t.Format(time.DateOnly); seconds >= day {
			mark.label = today
		} else if today != date {
			mark.below, date = today, today
		}
		a.ticks = append(a.ticks, mark)
	}
}
