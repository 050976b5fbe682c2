package site

import (
	"context"
	"net/http"
	"time"

	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/internal/replay/export"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/telemetry/contents"
)

const (
	recentFrames = 20
	day          = 24 * time.Hour
)

// pageData is all that the page shows, besides its frames.
type pageData struct {
	Now      display.Time   `json:"now"`
	Stats    statistics     `json:"stats"`
	Choices  []tally        `json:"choices"` // the satellites, whichever is chosen
	Names    map[int]string `json:"names"`   // of the satellites that are shown, where known
	Timeline *timeline      `json:"timeline"`
}

type shownFrame struct {
	export.Reception
	contents.Contents
}

func (s *site) page(w http.ResponseWriter, r *http.Request, q query) error {
	q.order = store.LatestArrivals // which no station's clock affects
	frames, err := s.list(r.Context(), q, allowance{recentFrames, maxListBytes})
	if err != nil {
		return err
	}
	page, err := s.summarise(r.Context(), q.filter.NORAD)
	if err != nil {
		return err
	}
	page.Names = map[int]string{}
	name := func(norad int) {
		if known := s.names[norad]; known != "" {
			page.Names[norad] = known
		}
	}
	name(q.filter.NORAD)
	for _, choice := range page.Choices {
		name(choice.NORAD)
	}
	show := func(f *store.Frame) any {
		name(f.NORAD) // The rest of the page is written after its frames.
		return shownFrame{public(f), contents.Read(f.Data, s.Decoder(f.NORAD))}
	}
	s.sendJSON(w, r, frames, show, func() any { return page })
	return nil
}

func (s *site) summarise(ctx context.Context, norad int) (page pageData, err error) {
	page.Now = display.Time{Time: time.Now()}
	if page.Stats, err = s.count(ctx, norad); err != nil {
		return page, err
	}
	all := page.Stats
	if norad != 0 {
		if all, err = s.count(ctx, 0); err != nil {
			return page, err
		}
	}
	page.Choices = all.Satellites
	page.Timeline, err = s.timeline(ctx, norad, page.Now.Time)
	return page, err
}

// A timeline is the frames heard in each of a row of equal periods.
type timeline struct {
	From      display.Time `json:"from"`
	StepHours int          `json:"step_hours"`
	Frames    []int64      `json:"frames"`
}

// The widest is two years, so one frame from an unset clock cannot flatten the chart.
var scales = []struct {
	step time.Duration
	bars int
}{{time.Hour, 48}, {6 * time.Hour, 56}, {day, 45}, {day, 90}, {7 * day, 52}, {7 * day, 104}}

// chooseRange returns the narrowest scale that holds first and last. It ends
// now if they still fit then, so that a silence shows.
func chooseRange(first, last, now time.Time) (from time.Time, step time.Duration, bars int) {
	for _, scale := range scales {
		step, bars = scale.step, scale.bars
		for _, end := range []time.Time{now, last} {
			if end.Before(last) {
				continue
			}
			// Truncate counts from a Monday, so weeks start on one.
			if from = end.Truncate(step).Add(-time.Duration(bars-1) * step); !first.Before(from) {
				return from, step, bars
			}
		}
	}
	return from, step, bars
}

// timeline returns nil if there is nothing to draw.
func (s *site) timeline(ctx context.Context, norad int, now time.Time) (*timeline, error) {
	filter := store.Filter{NORAD: norad, Until: now.Add(store.ClockSlack)} // Anything later is a wrong clock.
	var ends []time.Time
	for _, order := range []store.Order{store.OldestFirst, store.NewestFirst} {
		frames, _, err := s.db.List(ctx, filter, order, "", 1)
		if err != nil || len(frames) == 0 {
			return nil, err
		}
		ends = append(ends, frames[0].Time)
	}
	from, step, bars := chooseRange(ends[0], ends[1], now)
	buckets, err := s.db.Timeline(ctx, norad, from, from.Add(time.Duration(bars)*step), step)
	if err != nil {
		return nil, err
	}
	line := &timeline{From: display.Time{Time: from}, StepHours: int(step / time.Hour), Frames: make([]int64, bars)}
	for _, bucket := range buckets {
		if i := int(bucket.Start.Sub(from) / step); i >= 0 && i < bars {
			line.Frames[i] += bucket.Frames
		}
	}
	return line, nil
}
