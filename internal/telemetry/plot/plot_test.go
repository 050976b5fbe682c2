package plot

import (
	"bytes"
	"encoding/xml"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func draw(t *testing.T, series ...Series) string {
	t.Helper()
	var out bytes.Buffer
	if err := (&Plot{Title: "<script>\x1b", Series: series}).WriteSVG(&out); err != nil {
		t.Fatal(err)
	}
	if err := xml.Unmarshal(out.Bytes(), new(struct{})); err != nil || regexp.MustCompile(`NaN|Inf|<script|%!`).Match(out.Bytes()) {
		t.Fatalf("%v in\n%s", err, &out)
	}
	return out.String()
}

func linePath(svg string) string {
	return regexp.MustCompile(`class="line"[^>]* d="([^"]*)"`).FindStringSubmatch(svg)[1]
}

func TestGapsAreNotBridgedInAnyOrder(t *testing.T) {
	points := []Point{{0, 1}, {10e3, 2}, {20e3, 3}, {900e3, 1}, {910e3, 2}, {5000e3, 7}}
	svg := draw(t, Series{Points: slices.Clone(points)})
	if runs := strings.Count(linePath(svg), "M"); runs != 3 {
		t.Errorf("%d runs, want 3", runs)
	}
	if slices.Reverse(points); draw(t, Series{Points: points}) != svg {
		t.Error("the order of the points changes the plot")
	}
}

func TestEachUnitHasAPanel(t *testing.T) {
	one := []Point{{0, 5}}
	svg := draw(t, Series{"</text><script>", "mV", one, false}, Series{"b", `"&`, one, false}, Series{"c", "mV", one, true})
	if strings.Count(svg, `class="unit"`) != 2 || strings.Count(svg, `h0"`) != 3 {
		t.Errorf("want two panels and three dots:\n%s", svg)
	}
}

func TestManyPointsStaySmallAndKeepASpike(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	points := make([]Point, 300_000)
	for i := range points {
		points[i] = Point{int64(i) * 1000, random.Float64()}
	}
	points[123_457].Value = 100
	svg := draw(t, Series{Points: points})
	if len(svg) > 100_000 || !strings.Contains(linePath(svg), " 118.0") { // the top grid line
		t.Errorf("%d bytes, or the spike is lost", len(svg))
	}
}

func TestAxesHoldEveryRange(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		low := random.NormFloat64() * math.Pow10(random.IntN(80)-40)
		high := low + float64(random.IntN(3))*math.Pow10(random.IntN(80)-40)
		if a := valueAxis(low, high); len(a.ticks) < 2 || len(a.ticks) > 9 || a.low-low > 1e-6*(a.high-a.low) || high-a.high > 1e-6*(a.high-a.low) {
			t.Fatalf("%v to %v: %+v", low, high, a)
		}
		first, span := random.Int64N(4e12)-2e12, int64(math.Pow(10, random.Float64()*14))
		if a := timeAxis(first, first+span); len(a.ticks) < 2 || len(a.ticks) > mostTicks+1 {
			t.Fatalf("%d ms from %d: %+v", span, first, a)
		}
	}
}
