package plot

import "time"

// A Scale is an axis for a chart that somebody else draws.
type Scale struct {
	Low, High float64
	Ticks     []Tick
}

// A Tick is a round value on a scale. Below is the date, where a time is the first of its day.
type Tick struct {
	Value        float64
	Label, Below string
}

// Share returns how far along the scale a value lies, from 0 to 1.
func (s Scale) Share(value float64) float64 { return (value/2 - s.Low/2) / (s.High/2 - s.Low/2) }

// ValueScale widens a range to round numbers, with about so many steps.
func ValueScale(low, high float64, steps int) Scale {
	const most = 1e300 // Beyond it, rounding outwards would overflow.
	return valueAxisOf(max(-most, min(low, most)), max(-most, min(high, most)), float64(steps)).scale()
}

// TimeScale is in Unix milliseconds, with at most about so many ticks, at round times of UTC.
func TimeScale(first, last time.Time, ticks int) Scale {
	return timeAxisOf(first.UnixMilli(), last.UnixMilli(), float64(ticks)).scale()
}

func (a axis) scale() Scale {
	s := Scale{Low: a.low, High: a.high}
	for _, t := range a.ticks {
		s.Ticks = append(s.Ticks, Tick{t.value, t.label, t.below})
	}
	return s
}
