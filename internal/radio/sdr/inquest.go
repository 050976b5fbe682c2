package sdr

import (
	"context"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// mostOpen bounds the frames that are kept in mind. Older ones stay as they were judged.
const mostOpen = 5000

// An inquest has the frames of which more may be learnt. Each goes to the disk as soon as it is heard, and one
// that names no sender is held there until its signal is proved, or the crystal's error rules out a rival.
type inquest struct {
	open     []*reception
	latest   []*reception // to know repeats by
	finished []*pass      // those that give no more frames
}

// deliver gives the station each frame, and what is learnt of it later, until ctx ends.
func (r *Radio) deliver(ctx context.Context) {
	beat := time.NewTimer(0)
	defer beat.Stop()
	for stopping := false; !stopping; {
		select {
		case <-r.receiver.arrived:
			r.hear()
			continue
		case <-beat.C:
			beat.Reset(wait.UntilBeat(time.Second))
		case <-ctx.Done():
			stopping = true
		}
		r.mu.Lock()
		finished := r.inquest.finished
		r.inquest.finished = nil
		r.mu.Unlock()
		r.hear()
		r.revise(finished)
	}
}

func (r *Radio) hear() {
	var fresh []*reception
	r.mu.Lock()
	for _, frame := range r.receiver.collect() {
		q := &r.inquest
		// Else it is kept in mind, since its channel may be the right one.
		if !slices.ContainsFunc(q.latest, frame.repeats) {
			frame.told, fresh = frame.observe(false), append(fresh, frame)
			r.link.Frames, r.link.LastFrame = r.link.Frames+1, frame.end.read
		}
		q.latest = append(q.latest[max(len(q.latest)-255, 0):], frame)
		q.open = append(q.open[max(len(q.open)-mostOpen, 0):], frame)
		r.noteFrame(frame)
	}
	r.mu.Unlock()
	for _, frame := range fresh {
		o := frame.told
		r.host.Hear(&o, frame.end.read)
	}
}

// noteFrame ends the recording of a pass that was only wanted if nothing decoded. It needs r.mu.
func (r *Radio) noteFrame(frame *reception) {
	for _, p := range r.passes {
		if p.channel == frame.channel && p.recorder != nil && r.source.SDR.Record == config.RecordUndecoded &&
			frame.observe(false).Unconfirmed == "" {
			p.recorder.end(false)
			p.recorder = nil
		}
	}
}

// revise tells the station of the frames that can now be vouched for, or more exactly than before.
func (r *Radio) revise(finished []*pass) {
	news := map[string][]*reception{} // by their bytes
	var since time.Time
	r.mu.Lock()
	r.inquest.open = slices.DeleteFunc(r.inquest.open, func(frame *reception) bool {
		// A pass that was cut short has not had its chance to show that a signal is on the ground.
		i := slices.IndexFunc(finished, func(p *pass) bool { return p.channel == frame.channel })
		o, before := frame.observe(i >= 0 && finished[i].complete), frame.told
		better := before.Measured == 0 || before.Unconfirmed != "" || o.Uncertainty < before.Uncertainty/2
		if o.Unconfirmed == "" && better {
			frame.told, news[string(frame.data)] = o, append(news[string(frame.data)], frame)
			if since.IsZero() || frame.end.wall.Before(since) {
				since = frame.end.wall
			}
		}
		return i >= 0 || o.Unconfirmed == "" && o.Uncertainty == 0
	})
	r.mu.Unlock()
	if len(news) == 0 {
		return
	}
	r.host.Revise(since.Add(-2*time.Second), func(o *intake.Observation) bool {
		var nearest *reception
		apart := func(frame *reception) time.Duration { return frame.end.wall.Sub(o.Time).Abs() }
		for _, frame := range news[string(o.Data)] {
			if apart(frame) < 1100*time.Millisecond && (nearest == nil || apart(frame) < apart(nearest)) {
				nearest = frame
			}
		}
		if nearest != nil {
			told := &nearest.told
			o.Followed, o.FollowedOn, o.Unconfirmed = told.Followed, told.FollowedOn, told.Unconfirmed
			o.Measured, o.Uncertainty, o.SNR = told.Measured, told.Uncertainty, told.SNR
		}
		return nearest != nil
	})
}
