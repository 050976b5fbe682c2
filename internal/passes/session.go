package passes

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/rotator"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/track"
)

// A session is one source's part in a slot, while that is followed.
type session struct {
	source  *Source
	slot    *Slot
	channel radio.Channel
	pass    int64
	joined  time.Time // by the station's clock, if the plan came to it in mid-pass
	began   time.Time // on the monotonic clock

	// The worst errors since the slot's start. What was never read has none.
	worstTuning   *track.Hertz
	worstPointing *track.Degrees
}

// follow brings the sessions, the records and the radios in line with a moment.
func (f *Follower) follow(m moment) {
	before := f.sessions
	f.sessions = nil
	var fresh []*session
	for i := range f.Group.Sources {
		source := &f.Group.Sources[i]
		var channels []radio.Channel
		for _, slot := range m.prepared(source) {
			channel, takesPart := f.Group.channel(slot, source.Name)
			if !takesPart {
				continue
			}
			if plan, isSDR := m.sdrs[source.Name]; isSDR {
				channel.Centre = plan.centreAt(m.now)
			}
			channels = append(channels, channel)
			same := func(s *session) bool { return s.source == source && s.channel.Continues(&channel) }
			if at := slices.IndexFunc(before, same); at >= 0 {
				f.carryOn(before[at], slot, channel, m.now)
				f.sessions, before = append(f.sessions, before[at]), slices.Delete(before, at, at+1)
			} else {
				fresh = append(fresh, &session{source: source, slot: slot, channel: channel, began: time.Now()})
			}
		}
		// The records come first, so that the radio's first frame finds its pass.
		defer f.tell(source, channels, m)
	}
	for _, s := range before {
		f.leave(s, m)
	}
	for _, s := range fresh {
		// Until now the source was on another satellite, which a new plan has dropped.
		if slices.ContainsFunc(before, func(old *session) bool { return old.source == s.source }) {
			s.joined = m.now
		}
		f.enter(s, m.now)
	}
	if f.sessions = append(f.sessions, fresh...); m.released {
		f.recordPaused(m)
	}
}

func (f *Follower) tell(source *Source, channels []radio.Channel, m moment) {
	for _, s := range f.sessions {
		same := func(c radio.Channel) bool { return s.source == source && c.Continues(&s.channel) }
		if i := slices.IndexFunc(channels, same); i >= 0 {
			channels[i].Pass = s.pass
		}
	}
	if r := f.Radios[source.Name]; m.released || source.Passive {
		r.Release()
	} else {
		r.Want(channels)
	}
}

func (f *Follower) record(s *session, now time.Time) {
	p, _ := f.Group.Pass(s.slot, s.source.Name)
	p.Start = later(p.Start, s.joined)
	s.pass = f.Recorder.Begin(p, now)
}

// recordPaused records the slots that a pause is costing. It keeps nothing of them, since
// a pause may outlast any plan.
func (f *Follower) recordPaused(m moment) {
	for _, source := range f.Group.Sources {
		for slot := range m.ahead(source.Name) {
			if slot.Start.After(m.now) {
				break
			}
			if p, takesPart := f.Group.Pass(slot, source.Name); takesPart {
				f.Recorder.Begin(p, m.now)
			}
		}
	}
}

// Pass returns a source's part in a slot as it is recorded, if it has one.
func (g *Group) Pass(slot *Slot, source string) (_ Pass, takesPart bool) {
	downlink, takesPart := slot.Downlinks[source]
	return Pass{
		Source: source, NORAD: slot.NORAD, Name: slot.Name, Start: slot.Start, End: slot.End,
		Details: Details{
			Followed: true, MaxElevation: slot.MaxElevation, Downlink: downlink.Frequency, Signal: downlink.Signal,
			Station: g.Station, Elements: elementsOf(slot.Orbit),
		},
	}, takesPart
}

func (f *Follower) enter(s *session, now time.Time) {
	f.record(s, now)
	line := fmt.Sprintf("source %s: following %s on %s until %s UTC", s.source.Name, s.slot.Name,
		display.Megahertz(int64(s.channel.Downlink)), s.slot.End.UTC().Format(time.TimeOnly))
	if f.Group.Rotator != nil {
		line += ", steering " + string(s.slot.Steering.Style)
	}
	f.Log.Info(line, s.fields("follow")...)
}

func (s *session) fields(event string) []zap.Field {
	return []zap.Field{
		zap.String("event", event), zap.String("source", s.source.Name),
		zap.Int("norad", s.slot.NORAD), zap.Int64("pass", s.pass),
	}
}

// carryOn takes the session's slot in the latest plan, and notes how far off rig and antenna are.
func (f *Follower) carryOn(s *session, slot *Slot, channel radio.Channel, now time.Time) {
	if slot != s.slot {
		s.slot, s.channel = slot, channel
		f.record(s, now)
	}
	// A reading from just after the session's start may be from before the first setting.
	lookAt := func(read time.Time) (track.Look, bool) {
		then := now.Add(-time.Since(read))
		if read.Sub(s.began) < cycle || then.Before(slot.Start) {
			return track.Look{}, false
		}
		look, err := f.Group.Station.Look(slot.Orbit, then)
		return look, err == nil
	}
	if s.source.Tunes {
		rig := f.Radios[s.source.Name].State().Rig
		if look, ok := lookAt(rig.Read); ok {
			off := rig.Dial + s.source.RigOffset - look.Doppler(channel.Downlink)
			keepWorst(&s.worstTuning, max(off, -off))
		}
	}
	if f.Rotator != nil {
		antenna := f.Rotator.State()
		if look, ok := lookAt(antenna.Read); ok {
			keepWorst(&s.worstPointing, f.Group.Rotator.Miss(antenna.Direction, rotator.Toward(look)))
		}
	}
}

func keepWorst[T cmp.Ordered](worst **T, value T) {
	if *worst == nil || value > **worst {
		*worst = &value
	}
}

// leave ends a session. After a pause or a stop it may be taken up again, so only a
// new plan cuts its record short.
func (f *Follower) leave(s *session, m moment) {
	if m.active {
		f.Recorder.Cut(s.source.Name, s.slot.NORAD, m.now)
	}
	line := fmt.Sprintf("source %s: left %s before it set", s.source.Name, s.slot.Name)
	if s.slot.EndsAtLOS && !m.now.Before(s.slot.End) {
		line = fmt.Sprintf("source %s: followed %s to LOS", s.source.Name, s.slot.Name)
	}
	fields := s.fields("followed")
	if worst := s.worstTuning; worst != nil {
		line += fmt.Sprintf("; worst tuning error %d Hz", *worst)
		fields = append(fields, zap.Int64("worst_tuning", int64(*worst)))
	} else if s.source.Tunes {
		line += "; the rig was not read"
	}
	if worst := s.worstPointing; worst != nil {
		line += fmt.Sprintf("; worst pointing error %.1f°", *worst)
		fields = append(fields, zap.Float64("worst_pointing", display.Hundredths(float64(*worst))))
	} else if f.Rotator != nil {
		line += "; the rotator was not read"
	}
	f.Log.Info(line, fields...)
}
