package forward

import (
	"time"

	"github.com/cenkalti/backoff/v4"
)

const (
	firstRetry    = time.Second
	slowestRetry  = 5 * time.Minute
	firstProbe    = 30 * time.Second
	slowestProbe  = 10 * time.Minute
	maxRetryAfter = time.Hour
	jitter        = 0.2

	// One server error may be that frame's fault. More new frames than this
	// failing in a row show that it is the server's.
	suspectFrames = 3

	// leaveForPerson is the wait that ends the automatic retries of a job.
	leaveForPerson time.Duration = -1
)

// The convention's own script rejects good frames while its database is down,
// so a rejection is not taken as final until a day has passed.
var rejectionWaits = [...]time.Duration{time.Minute, 10 * time.Minute, time.Hour, 6 * time.Hour, 17 * time.Hour}

// newBackOff doubles from first, and with its jitter never exceeds slowest.
func newBackOff(first, slowest time.Duration) *backoff.ExponentialBackOff {
	return backoff.NewExponentialBackOff(
		backoff.WithInitialInterval(first),
		backoff.WithMultiplier(2),
		backoff.WithRandomizationFactor(jitter),
		backoff.WithMaxInterval(time.Duration(float64(slowest)/(1+jitter))),
		backoff.WithMaxElapsedTime(0),
	)
}

// jobWait is how long a job steps aside after the given result.
func jobWait(job Job, verdict Verdict) time.Duration {
	attempts, rejections := job.History()
	switch {
	case verdict == Delivered:
		return 0
	case verdict == Rejected && rejections < len(rejectionWaits):
		return rejectionWaits[rejections]
	case verdict == Rejected:
		return leaveForPerson
	}
	const doublingsToSlowest = 9
	schedule := newBackOff(firstRetry, slowestRetry)
	for range min(attempts-rejections, doublingsToSlowest) {
		schedule.NextBackOff()
	}
	return schedule.NextBackOff()
}

// A lane paces one kind of job. New frames and retries have a lane each, so
// that frames which always fail cannot make the new ones wait.
type lane struct {
	retry    bool
	inFlight int
	opens    time.Time // monotonic, so that setting the clock changes nothing
	backOff  backoff.BackOff
}

// pause closes the lane for the next interval of a schedule. Requests that were
// in flight together and fail together count as one failure.
func (l *lane) pause(now time.Time, schedule backoff.BackOff) {
	if !l.opens.After(now) {
		l.opens = now.Add(schedule.NextBackOff())
	}
}

// A pacer decides from a destination's answers when it is asked again.
type pacer struct {
	state    State
	lanes    [2]*lane // new frames, then retries
	probes   backoff.BackOff
	asked    time.Time          // the end of a Retry-After, which no success cuts short
	suspects int                // new frames that failed since the last answer
	failing  map[reception]bool // the first few frames that drew Failed since then
}

// A reception tells frames apart; an outbox may make a new Job for each attempt.
type reception struct {
	millisecond int64
	data        string
}

func newPacer() *pacer {
	return &pacer{
		state: StateIdle,
		lanes: [2]*lane{
			{backOff: newBackOff(firstRetry, slowestRetry)},
			{backOff: newBackOff(firstRetry, slowestRetry), retry: true},
		},
		probes:  newBackOff(firstProbe, slowestProbe),
		failing: map[reception]bool{},
	}
}

func (p *pacer) down() bool {
	return p.state == StateUnavailable || p.state == StateMisconfigured
}

// opens says when a lane may next be used.
func (p *pacer) opens(l *lane) time.Time {
	if p.asked.After(l.opens) {
		return p.asked
	}
	return l.opens
}

func (p *pacer) reset() {
	for _, l := range p.lanes {
		l.opens = time.Time{}
		l.backOff.Reset()
	}
	p.probes.Reset()
	p.suspects = 0
	clear(p.failing)
}

// fewFail notes a frame that drew Failed, and reports whether so few have that
// their own waits are pacing enough. Closing the lane for them would make every
// other retry wait its turn behind them, five minutes apiece.
func (p *pacer) fewFail(frame Frame) bool {
	if len(p.failing) <= suspectFrames {
		p.failing[reception{frame.Time.UnixMilli(), string(frame.Data)}] = true
	}
	return len(p.failing) <= suspectFrames
}

// learn takes in the result of a request from the given lane.
func (p *pacer) learn(now time.Time, from *lane, frame Frame, result Result) {
	fresh, retries := p.lanes[0], p.lanes[1]
	if until := now.Add(min(result.RetryAfter, maxRetryAfter)); result.RetryAfter > 0 && until.After(p.asked) {
		p.asked = until
	}
	switch result.Verdict {
	case Delivered:
		p.state = StateDelivering
		p.reset()
	case Rejected:
		if p.state != StateDelivering {
			p.state = StateRejecting
		}
		p.reset()
	case Misconfigured:
		p.state = StateMisconfigured
		fresh.pause(now, p.probes)
		retries.opens = fresh.opens
	default:
		if result.Verdict != Failed || !p.fewFail(frame) {
			retries.pause(now, retries.backOff)
		}
		if from == fresh {
			p.suspects++
		}
		blameFrame := result.Verdict == Failed && p.suspects <= suspectFrames
		if from == fresh && !blameFrame {
			fresh.pause(now, fresh.backOff)
		}
		if !blameFrame || p.state != StateDelivering {
			p.state = StateUnavailable
		}
	}
}
