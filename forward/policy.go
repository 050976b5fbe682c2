package forward

import (
	"hash/crc32"
	"maps"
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

	// Any one answer may be that frame's fault: a firewall refuses its bytes, or
	// they crash a script. More new frames than this failing in a row show that
	// it is the server's.
	suspectFrames = 3
	// maxRemembered bounds the frames whose failures are kept in mind.
	maxRemembered = 256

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
	if verdict == Misconfigured {
		schedule = newBackOff(firstProbe, slowestProbe)
	}
	for range min(attempts-rejections, doublingsToSlowest) {
		schedule.NextBackOff()
	}
	return schedule.NextBackOff()
}

// A lane paces one kind of job. New frames and retries have a lane each, so
// that frames which always fail cannot make the new ones wait.
type lane struct {
	retry           bool
	inFlight        int
	opens           time.Time       // monotonic, so that setting the clock changes nothing
	retries, probes backoff.BackOff // for a server that is away, and for one that is misconfigured
}

func newLane(retry bool) *lane {
	return &lane{retry: retry, retries: newBackOff(firstRetry, slowestRetry), probes: newBackOff(firstProbe, slowestProbe)}
}

// pause closes the lane for its next interval. Requests that were in flight
// together and fail together count as one failure.
func (l *lane) pause(now time.Time, verdict Verdict) {
	schedule := l.retries
	if verdict == Misconfigured {
		schedule = l.probes
	}
	if !l.opens.After(now) {
		l.opens = now.Add(schedule.NextBackOff())
	}
}

// A pacer decides from a destination's answers when it is asked again.
type pacer struct {
	state    State
	lanes    [2]*lane  // new frames, then retries
	asked    time.Time // the end of a Retry-After, which no success cuts short
	suspects int       // new frames that failed since the last answer

	failing map[reception]bool // the frames that failed since then
	// blamed has the frames that failed before another got through. If one fails
	// again, that says nothing about the server.
	blamed map[reception]bool
}

// A reception tells frames apart; an outbox may make a new Job for each attempt.
type reception struct {
	millisecond int64
	digest      uint32
}

func receptionOf(frame Frame) reception {
	return reception{frame.Time.UnixMilli(), crc32.ChecksumIEEE(frame.Data)}
}

func newPacer() *pacer {
	return &pacer{state: StateIdle, lanes: [2]*lane{newLane(false), newLane(true)}, failing: map[reception]bool{}, blamed: map[reception]bool{}}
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
		l.retries.Reset()
		l.probes.Reset()
	}
	p.suspects = 0
	clear(p.failing)
}

// blames reports whether a frame's failure is its own, since others get through.
func (p *pacer) blames(frame Frame) bool { return !p.down() && p.blamed[receptionOf(frame)] }

// learn takes in the result of a request from the given lane.
func (p *pacer) learn(now time.Time, from *lane, frame Frame, result Result) {
	if until := now.Add(min(result.RetryAfter, maxRetryAfter)); result.RetryAfter > 0 && until.After(p.asked) {
		p.asked = until
	}
	switch {
	case result.Verdict == Delivered:
		p.gotThrough(frame)
	case p.blames(frame):
	case result.Verdict == Rejected:
		if p.state != StateDelivering {
			p.state = StateRejecting
		}
		p.reset()
	default:
		p.failed(now, from, frame, result.Verdict)
	}
}

func (p *pacer) gotThrough(frame Frame) {
	if len(p.blamed)+len(p.failing) > maxRemembered {
		clear(p.blamed)
	}
	maps.Copy(p.blamed, p.failing)
	if len(p.blamed) > 0 {
		delete(p.blamed, receptionOf(frame))
	}
	p.state = StateDelivering
	p.reset()
}

func (p *pacer) failed(now time.Time, from *lane, frame Frame, verdict Verdict) {
	fresh, retries := p.lanes[0], p.lanes[1]
	if len(p.failing) < maxRemembered {
		p.failing[receptionOf(frame)] = true
	}
	// While few frames fail, their own waits are pacing enough. Closing the lane
	// for them would make every other retry wait its turn behind them.
	if len(p.failing) > suspectFrames {
		retries.pause(now, verdict)
	}
	if from == fresh {
		if p.suspects++; p.suspects > suspectFrames {
			fresh.pause(now, verdict)
		}
	}
	switch {
	case verdict == Misconfigured:
		p.state = StateMisconfigured
	case verdict != Failed || p.suspects > suspectFrames || p.state != StateDelivering:
		p.state = StateUnavailable
	}
}
