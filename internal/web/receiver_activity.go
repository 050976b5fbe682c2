package web

import (
	"context"
	"slices"
	"time"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/internal/telemetry/plot"
)

// activity is the frames heard in each of a row of equal periods.
type activity struct {
	from   time.Time
	step   time.Duration
	unit   string
	frames []int64
}

const (
	week                = 7 * day
	mostDays, mostWeeks = 90, 104
)

var activityScales = []struct {
	step time.Duration
	unit string
	bars int
}{
	{time.Hour, "hour", 48}, {6 * time.Hour, "6 hours", 56}, {day, "day", 45}, {day, "day", mostDays},
	{week, "week", 52}, {week, "week", mostWeeks},
}

// activity takes the narrowest scale that has nearly all that the widest has, so that a few frames from a wrong
// clock cannot flatten it. It ends now if the frames still fit then, so that a silence shows. With none it is nil.
func (s *receiverSite) activity(ctx context.Context, norad int, now time.Time) (*activity, error) {
	filter := store.Filter{NORAD: norad, Until: now.Add(store.ClockSlack)} // Anything later is a wrong clock.
	newest, _, err := s.db.List(ctx, filter, store.NewestFirst, "", 1)
	if err != nil || len(newest) == 0 {
		return nil, err
	}
	last := newest[0].Time
	// The scales of weeks are filled from weeks, and the others from hours. Truncate counts from a Monday.
	weeks, err := s.db.Timeline(ctx, norad, last.Truncate(week).Add(-(mostWeeks-1)*week), last.Add(time.Millisecond),
		week)
	if err != nil {
		return nil, err
	}
	hours, err := s.db.Timeline(ctx, norad, last.Add(-mostDays*day), last.Add(time.Millisecond), time.Hour)
	var all int64
	for _, bucket := range weeks {
		all += bucket.Frames
	}
	var a *activity
	for _, scale := range activityScales {
		for _, end := range []time.Time{choose(last.After(now), last, now), last} {
			from := end.Truncate(scale.step).Add(-time.Duration(scale.bars-1) * scale.step)
			a = &activity{from, scale.step, scale.unit, make([]int64, scale.bars)}
			if a.fill(choose(scale.step == week, weeks, hours)) >= all-all/20 {
				return a, err
			}
		}
	}
	return a, err
}

// fill returns how many frames fit.
func (a *activity) fill(buckets []store.Bucket) (fitted int64) {
	for _, bucket := range buckets {
		if i := int(bucket.Start.Sub(a.from) / a.step); !bucket.Start.Before(a.from) && i < len(a.frames) {
			a.frames[i] += bucket.Frames
			fitted += bucket.Frames
		}
	}
	return fitted
}

func (a *activity) draw() g.Node {
	if a == nil {
		return nil
	}
	end := a.from.Add(time.Duration(len(a.frames)) * a.step)
	chart := grid{plot.TimeScale(a.from, end, 7), plot.ValueScale(0, float64(max(slices.Max(a.frames), 3)), 3), 110}
	var bars g.Group
	for i, frames := range a.frames {
		start := a.from.Add(time.Duration(i) * a.step)
		left, right := chart.x.Share(millis(start)), chart.x.Share(millis(start.Add(a.step)))
		top := min(chart.down(float64(frames)), chart.height-1.5)
		bars = append(bars, g.If(frames > 0, shape("rect", "bar", "x", percent(left), "width", percent(.8*(right-left)),
			"y", top, "height", chart.height-top, "rx", 1.5,
			tooltip(dotted(start.UTC().Format("2006-01-02 15:04"), count(frames, "frame"))))))
	}
	caption, dates := "Frames per "+a.unit, a.from.UTC().Format(time.DateOnly)+" to "+
		end.Add(-1).UTC().Format(time.DateOnly)
	return h.Figure(h.Class("wide"), h.ID("timeline"), div(chart.class(), chart.draw(caption, bars)),
		h.FigCaption(h.Class("legend"), details(caption, dates)))
}
