package station

import (
	"context"
	"fmt"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/track"
)

// earlyFrames allows for a satellite being heard just before its predicted rise.
const earlyFrames = time.Minute

// A skyWatch logs each rise, and sums up each pass at its end, for the satellites
// that are configured or have been heard. It looks at the sky as it is, with no
// timers to go wrong when the clock or the elements change.
type skyWatch struct {
	station *Station
	up      map[int]*passSoFar // by NORAD id
	absent  map[int]absence
}

// An absence is a span in which a satellite on some orbit cannot rise, so it need not be looked for.
type absence struct {
	rules    *intake.Rules
	orbit    track.Orbit
	from, to time.Time
}

// fastestRise is over twice what the lowest satellite does below the horizon, in degrees a second.
const fastestRise = 0.2

type passSoFar struct {
	rose    time.Time // by the station's clock
	noticed time.Time // by the monotonic one
	peak    track.Degrees
}

func (s *Station) watchSky(ctx context.Context) {
	w := skyWatch{station: s, up: map[int]*passSoFar{}, absent: map[int]absence{}}
	wait.Every(ctx, time.Second, func() {
		if !s.clockTrusted() {
			return
		}
		rules, now := s.current.Load().rules, s.clock.Now().Wall
		for _, satellite := range rules.Config.Followed(s.heard.all()) {
			w.look(rules, satellite, now)
		}
	})
}

func (w *skyWatch) look(rules *intake.Rules, satellite *config.Satellite, now time.Time) {
	position := rules.Config.Station.Position
	var look track.Look
	orbit, err := rules.Orbits.Orbit(satellite, now)
	if a := w.absent[satellite.NORAD]; a.rules == rules && a.orbit == orbit && !now.Before(a.from) && now.Before(a.to) {
		return
	}
	if err == nil {
		look, err = position.Look(orbit, now)
	}
	w.absent[satellite.NORAD] = absence{rules, orbit, now, now.Add(time.Duration(-look.Elevation/fastestRise) * time.Second)}
	up := err == nil && look.Elevation >= 0
	switch pass := w.up[satellite.NORAD]; {
	case up && pass != nil:
		pass.peak = max(pass.peak, look.Elevation)
	case up:
		w.up[satellite.NORAD] = &passSoFar{now, time.Now(), look.Elevation}
		line := fmt.Sprintf("AOS %s: in the %s", satellite.Name, display.Compass(look.Azimuth))
		if passes, _ := position.Passes(orbit, now, now.Add(24*time.Hour)); len(passes) > 0 { // Its decay is no news here.
			if line += fmt.Sprintf(", peak %.0f°", passes[0].MaxElevation); !passes[0].LOS.IsZero() {
				line += ", LOS in " + display.Span(passes[0].LOS.Sub(now))
			}
		}
		if satellite.UsualDownlink() != 0 {
			line += ", " + display.Megahertz(int64(look.Doppler(satellite.UsualDownlink())))
		}
		w.station.log.Info(line, zap.String("event", "aos"), zap.Int("norad", satellite.NORAD))
	case pass != nil:
		delete(w.up, satellite.NORAD)
		if pass.peak >= goodPass {
			w.station.notePass(satellite, time.Since(pass.noticed))
		}
		w.station.logPass(satellite, pass.rose, now)
	}
}

func (s *Station) logPass(satellite *config.Satellite, rose, set time.Time) {
	heard, delivered := 0, 0
	for record, err := range s.queue.List(queue.Filter{NORAD: satellite.NORAD, Since: rose.Add(-earlyFrames), Until: set}) {
		if err != nil {
			s.log.Info(fmt.Sprintf("LOS %s: its frames could not be counted: %v", satellite.Name, err))
			return
		}
		if heard++; record.State() == queue.Delivered {
			delivered++
		}
	}
	line := fmt.Sprintf("LOS %s: %s heard, %d delivered", satellite.Name, display.Count(heard, "frame"), delivered)
	if s.queue.Health().Err != nil {
		line += ", besides any that are only in memory"
	}
	s.log.Info(line, zap.String("event", "los"), zap.Int("norad", satellite.NORAD), zap.Int("frames", heard), zap.Int("delivered", delivered))
}
