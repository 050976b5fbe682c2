package follow

import (
	"context"
	"fmt"
	"maps"
	"strconv"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/radio/process"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/track"
)

// A session is a slot that is being followed. The follower's mutex guards it.
type session struct {
	slot  *Slot
	began time.Time
	stop  func()

	// The worst errors since the slot's start. What was never read has none.
	worstTuning   map[string]track.Hertz // by radio
	worstPointing *track.Degrees
}

// continues reports whether a slot of a newer plan is the same pass, so that new
// elements do not restart the modem.
func (s *session) continues(slot *Slot) bool {
	return slot != nil && slot.NORAD == s.slot.NORAD && maps.Equal(slot.Downlinks, s.slot.Downlinks) &&
		slot.Start.Before(s.slot.End) && s.slot.Start.Before(slot.End)
}

// enter makes a slot, or nil, the one that is followed.
func (f *Follower) enter(ctx context.Context, slot *Slot) {
	f.mu.Lock()
	old := f.session
	if old != nil && old.continues(slot) {
		old.slot = slot
		f.mu.Unlock()
		return
	}
	f.session = nil
	f.mu.Unlock()
	if old != nil {
		old.stop() // first, since the next command may want the same receiver
		f.logEnd(old)
	}
	if slot != nil && ctx.Err() == nil {
		f.start(ctx, slot)
	}
}

func (f *Follower) start(ctx context.Context, slot *Slot) {
	commands := map[string]*process.Command{}
	for _, radio := range f.Radios {
		downlink, takesPart := slot.Downlinks[radio.Name]
		if !takesPart {
			continue
		}
		log := f.log.With(zap.String("source", radio.Name), zap.Int("norad", slot.NORAD))
		line := fmt.Sprintf("source %s: following %s on %s until %s UTC",
			radio.Name, slot.Name, display.Megahertz(int64(downlink.Frequency)), slot.End.UTC().Format(time.TimeOnly))
		if f.Mast != nil {
			line += ", steering " + string(slot.Steering.Style)
		}
		log.Info(line, zap.String("event", "follow"))
		if len(radio.Command) > 0 {
			commands[radio.Name] = &process.Command{
				Args: process.Fill(radio.Command, placeholders(slot, downlink)), Env: f.world.Environment(),
				Dir: f.Folder, Log: log, Label: "source " + radio.Name,
			}
		}
	}
	stop := wait.Background(ctx, func(ctx context.Context) {
		var running sync.WaitGroup
		for _, c := range commands {
			running.Go(func() { c.Keep(ctx) })
		}
		running.Wait()
	})
	now, _ := f.world.Now()
	f.mu.Lock()
	defer f.mu.Unlock()
	f.session = &session{slot: slot, began: now, stop: stop, worstTuning: map[string]track.Hertz{}}
	maps.Copy(f.commands, commands)
}

// baudText is empty for a speed that is not known.
func baudText(baud float64) string {
	if baud == 0 {
		return ""
	}
	return strconv.FormatFloat(baud, 'f', -1, 64)
}

func placeholders(slot *Slot, downlink Downlink) map[string]string {
	return map[string]string{
		"norad": strconv.Itoa(slot.NORAD), "name": slot.Name,
		"frequency": strconv.FormatInt(int64(downlink.Frequency), 10), "mode": downlink.Mode, "baud": baudText(downlink.Baud),
		"aos": slot.Start.UTC().Format(time.RFC3339), "los": slot.End.UTC().Format(time.RFC3339),
	}
}

func (f *Follower) logEnd(s *session) {
	now, _ := f.world.Now()
	for _, radio := range f.Radios {
		if !s.slot.has(radio.Name) {
			continue
		}
		line := fmt.Sprintf("source %s: left %s before it set", radio.Name, s.slot.Name)
		if s.slot.EndsAtLOS && !now.Before(s.slot.End) {
			line = fmt.Sprintf("source %s: followed %s to LOS", radio.Name, s.slot.Name)
		}
		fields := []zap.Field{zap.String("event", "followed"), zap.String("source", radio.Name), zap.Int("norad", s.slot.NORAD)}
		parts := []string{line}
		if worst, read := s.worstTuning[radio.Name]; read {
			parts = append(parts, fmt.Sprintf("worst tuning error %d Hz", worst))
			fields = append(fields, zap.Int64("worst_tuning", int64(worst)))
		} else if radio.Tune {
			parts = append(parts, "the rig was not read")
		}
		if worst := s.worstPointing; worst != nil {
			parts = append(parts, fmt.Sprintf("worst pointing error %.1f°", *worst))
			fields = append(fields, zap.Float64("worst_pointing", display.Hundredths(float64(*worst))))
		} else if f.Mast != nil {
			parts = append(parts, "the rotator was not read")
		}
		f.log.Info(strings.Join(parts, "; "), fields...)
	}
}

// measure calls note with the satellite's look, if a slot is under way.
func (f *Follower) measure(note func(*session, track.Look)) {
	now, _ := f.world.Now()
	f.mu.Lock()
	defer f.mu.Unlock()
	if s := f.session; s != nil && !now.Before(s.slot.Start) && now.Before(s.slot.End) {
		if look, err := f.Station.Look(s.slot.Orbit, now); err == nil {
			note(s, look)
		}
	}
}

// NoteDial takes a fresh reading of a radio's rig, for the worst error.
func (f *Follower) NoteDial(name string, dial track.Hertz) {
	f.measure(func(s *session, look track.Look) {
		if radio := f.Radio(name); s.slot.has(name) && radio.Tune {
			s.worstTuning[name] = max(s.worstTuning[name], abs(dial+radio.Offset-look.Doppler(s.slot.Downlinks[name].Frequency)))
		}
	})
}

// NoteAntenna takes a fresh reading of the rotator, for the worst error.
func (f *Follower) NoteAntenna(antenna Position) {
	if f.Mast == nil {
		return
	}
	f.measure(func(s *session, look track.Look) {
		if miss := f.Mast.miss(antenna, Position{look.Azimuth, look.Elevation}); s.worstPointing == nil || miss > *s.worstPointing {
			s.worstPointing = &miss
		}
	})
}
