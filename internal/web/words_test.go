package web

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/telemetry/history"
	"github.com/sidsd/sidsd/internal/telemetry/plot"
)

func TestNoNamePassesForAnother(t *testing.T) {
	for name, want := range map[string]string{
		"DL0TST": "DL0TST", "Jürgen DL0TST/P": "Jürgen DL0TST/P", "Иван": "Иван", "DL0\u200dTST": "DL0‹U+200D›TST",
		"\u2067DL0TST": "‹U+2067›DL0TST", "DL0TST\u3164": "DL0TST‹U+3164›", "DL0TST\ufe0f": "DL0TST‹U+FE0F›",
		"DL0TST ": "DL0TST‹U+0020›", "A\u00a0B": "A‹U+00A0›B", "D\u039fTST": "D‹U+039F›TST", "DL0\xffTST": "DL0‹FF›TST",
	} {
		if got := distinct(name); got != want {
			t.Errorf("%q shows as %q, want %q", name, got, want)
		}
	}
}

func seriesAt(offsets ...time.Duration) history.Series {
	s := history.Series{Step: 1}
	for _, offset := range offsets {
		s.Points = append(s.Points, history.Point{Time: display.Time{Time: epoch.Add(offset)}, Count: 1})
	}
	return s
}

func TestLinesStopAtGapsAndStraysAreLeftOut(t *testing.T) {
	const s, year = time.Second, 365 * day
	for name, c := range map[string]struct {
		series       history.Series
		runs, strays int
	}{
		"none":               {seriesAt(), 0, 0},
		"one pass":           {seriesAt(0, 10*s, 20*s, 70*s), 1, 0},
		"a fade":             {seriesAt(0, 10*s, 20*s, 300*s, 310*s), 2, 0},
		"one frame a pass":   {seriesAt(0, 2*time.Hour, 4*time.Hour), 3, 0},
		"one from 2014":      {seriesAt(-6*year, 0, 10*s, 20*s), 2, 1},
		"two from long ago":  {seriesAt(-50*year, -6*year, 0, s, 2*s, 3*s, 4*s, 5*s), 3, 2},
		"woken after a year": {seriesAt(-year, -year+s, -year+2*s, 0, s), 2, 0},
	} {
		if _, strays := bulkStart([]history.Series{c.series}); len(splitRuns(&c.series)) != c.runs ||
			strays != c.strays {
			t.Errorf("%s: %d runs and %d strays", name, len(splitRuns(&c.series)), strays)
		}
	}
}

func TestAnyNumbersCanBeDrawn(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		s := seriesAt(0, time.Duration(random.Int64N(int64(200*365*day))>>random.IntN(62)))
		for i := range s.Points {
			value := []float64{0, 1, -math.MaxFloat64, math.MaxFloat64, 5e-324,
				random.NormFloat64() * 1e18}[random.IntN(6)]
			s.Points[i].Value, s.Points[i].Min, s.Points[i].Max = value, value, value
		}
		drawn := fmt.Sprint(drawSeries("x", &s, plot.TimeScale(s.Points[0].Time.Time, s.Points[1].Time.Time, 7), true))
		if strings.Contains(drawn, "NaN") || strings.Contains(drawn, "Inf") || len(drawn) > 8000 {
			t.Fatalf("%v is drawn as %s", s.Points, drawn)
		}
	}
}
