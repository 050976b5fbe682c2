package plot

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// maxMarked is the most points of a series that each get a dot.
const maxMarked = 120

// gap returns the longest silence that a line crosses: a few of the usual
// intervals. Two points alone do not show what is usual.
func gap(points []Point) int64 {
	var intervals []int64
	for i := 1; i < len(points); i++ {
		if interval := points[i].UnixMilli - points[i-1].UnixMilli; interval > 0 {
			intervals = append(intervals, interval)
		}
	}
	if len(intervals) < 2 {
		return 0
	}
	slices.Sort(intervals)
	return intervals[(len(intervals)-1)/2] * 7 / 2
}

// trace returns the SVG paths of sorted points' lines and dots. A column of
// pixels keeps its first, lowest, highest and last point, so that the size is
// bounded and no spike is lost.
func trace(points []Point, x, y *axis) (lines, dots string) {
	var line, dot strings.Builder
	column := func(i int) float64 { return math.Floor(x.pixel(float64(points[i].UnixMilli))) }
	at := func(i int) string {
		return fmt.Sprintf("%.1f %.1f", x.pixel(float64(points[i].UnixMilli)), y.pixel(points[i].Value))
	}
	longest := gap(points)
	startsRun := func(i int) bool {
		return i == 0 || i == len(points) || points[i].UnixMilli-points[i-1].UnixMilli > longest
	}
	var next int
	for first := 0; first < len(points); first = next {
		low, high := first, first
		for next = first; next < len(points) && column(next) == column(first); next++ {
			if points[next].Value < points[low].Value {
				low = next
			} else if points[next].Value > points[high].Value {
				high = next
			}
		}
		for _, i := range slices.Compact([]int{first, min(low, high), max(low, high), next - 1}) {
			command := "L"
			if i == first && startsRun(first) {
				command = "M"
			}
			line.WriteString(command + at(i))
			if len(points) <= maxMarked || startsRun(first) && startsRun(next) {
				dot.WriteString("M" + at(i) + "h0")
			}
		}
	}
	return line.String(), dot.String()
}
