package passes

import (
	"context"
	"fmt"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// A Watcher goes by the forecast for the satellites that are configured or have been heard. It
// logs each rise, tells of each set, and records their passes for the sources that do not follow.
type Watcher struct {
	Daemon   Daemon
	Forecast *Forecast
	Recorder *Recorder
	Log      *zap.Logger
	// Heard returns the ids of the satellites that the station has ever heard. The list only grows.
	Heard func() []int
	// Set is told when a satellite has set.
	Set func(Overhead)

	up map[int]Overhead // by NORAD id; only Run's goroutine uses it
}

// Overhead is a satellite's pass, as far as the daemon has seen it.
type Overhead struct {
	Prediction
	From, To time.Time // by the station's clock; wider than the pass, for its early frames
}

// Run works until ctx ends. It looks at the sky as it is, with no timers to go wrong
// when the clock or the elements change.
func (w *Watcher) Run(ctx context.Context) {
	w.up = map[int]Overhead{}
	var last struct {
		catalog  *catalog.Catalog
		heard    int
		at, next time.Time
	}
	wait.Every(ctx, time.Second, func() {
		now, trusted := w.Daemon.Now()
		c, heard := w.Daemon.Catalog(), w.Heard()
		nothingDue := !now.Before(last.at) && now.Before(last.next)
		if !trusted || c == last.catalog && len(heard) == last.heard && nothingDue {
			return
		}
		last.catalog, last.heard, last.at, last.next = c, len(heard), now, now.Add(targetsLife)
		for _, satellite := range c.ConfiguredOrHeard(heard) {
			last.next = earlier(last.next, w.look(c, satellite, now))
		}
	})
}

// look deals with one satellite, and returns when it next needs that.
func (w *Watcher) look(c *catalog.Catalog, satellite *catalog.Satellite, now time.Time) (next time.Time) {
	coming := w.Forecast.Passes(c, satellite, now, time.Hour)
	isUp := len(coming) > 0 && !coming[0].AOS.After(now)
	if overhead, wasUp := w.up[satellite.NORAD]; wasUp && !isUp {
		delete(w.up, satellite.NORAD)
		overhead.To = now
		w.Set(overhead)
	} else if isUp && !wasUp {
		w.up[satellite.NORAD] = Overhead{Prediction: coming[0], From: now.Add(-reach)}
		w.logRise(&coming[0], now)
	}
	if len(coming) == 0 {
		return now.Add(time.Hour)
	}
	start, end := coming[0].span(now)
	if now.Before(start.Add(-reach)) {
		return start.Add(-reach)
	}
	for i := range c.Config.Sources {
		if source := &c.Config.Sources[i]; source.Follow == nil && satellite.AudibleOn(source) {
			w.Recorder.Begin(coming[0].on(source, now), now)
		}
	}
	if isUp {
		return end
	}
	return start
}

// PassOf counts a frame that a source has just heard of a satellite, and returns the id of its pass, or 0 if there
// is none. The first frame ever of a satellite begins its pass. It may be called from any goroutine.
func (w *Watcher) PassOf(c *catalog.Catalog, source *config.Source, s *catalog.Satellite, heard, now time.Time) int64 {
	if id := w.Recorder.count(source.Name, s.NORAD, heard); id != 0 || source.Follow != nil {
		return id
	}
	coming := w.Forecast.Passes(c, s, now, reach)
	if len(coming) == 0 {
		return 0
	}
	if pass := coming[0].on(source, now); pass.holds(heard) {
		w.Recorder.Begin(pass, now)
	}
	return w.Recorder.count(source.Name, s.NORAD, heard)
}

func (w *Watcher) logRise(p *Prediction, now time.Time) {
	look, _ := p.Station.Look(p.Orbit, now) // It is in a pass, so the orbit holds.
	line := fmt.Sprintf("AOS %s: in the %s, peak %.0f°", p.Satellite.Name, display.Compass(look.Azimuth), p.MaxElevation)
	if !p.LOS.IsZero() {
		line += ", LOS in " + display.Span(p.LOS.Sub(now))
	}
	if downlink := p.downlink().Frequency; downlink != 0 {
		line += ", " + display.Megahertz(int64(look.Doppler(downlink)))
	}
	w.Log.Info(line, zap.String("event", "aos"), zap.Int("norad", p.Satellite.NORAD))
}
