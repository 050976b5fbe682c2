package pskreporter

import (
	"context"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"time"
)

const (
	interval       = 5 * time.Minute
	jitter         = 30 * time.Second
	repeatAfter    = time.Hour
	staleAfter     = time.Hour
	firstTemplates = 3
	templatesEvery = time.Hour
	sendTimeout    = 20 * time.Second
	stopTimeout    = 2 * time.Second
)

// Run sends reports until ctx ends, and then those that still wait, which takes
// two seconds at most. Call it once.
func (r *Reporter) Run(ctx context.Context) {
	defer r.link.close()
	pause := func() time.Duration { return interval + rand.N(jitter) }
	slot := time.NewTimer(pause())
	defer slot.Stop()
	for ctx.Err() == nil {
		select {
		case <-slot.C:
			r.forget()
			r.send(ctx, false)
			slot.Reset(pause())
		case <-r.added:
			// After a failure, even a full datagram waits for the next slot.
			if r.Status().Err == nil && r.send(ctx, true) {
				slot.Reset(pause())
			}
		case <-ctx.Done():
		}
	}
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopTimeout)
	defer cancel()
	r.send(last, false)
}

// send sends what waits, or only the full datagrams, and says whether it tried any.
func (r *Reporter) send(ctx context.Context, onlyFull bool) (tried bool) {
	for {
		reports := r.fresh()
		if _, n, full := r.compose(reports).encode(reports); n == 0 || onlyFull && !full {
			return tried
		}
		tried = true
		n, err := r.sendOne(ctx, reports)
		if err != nil && errors.Is(ctx.Err(), context.Canceled) {
			return tried // The stop cut it short, and tries again.
		}
		r.settle(n, err)
		if r.OnSend != nil {
			r.OnSend(n, err)
		}
		if err != nil {
			return tried
		}
	}
}

func (r *Reporter) sendOne(ctx context.Context, reports []Report) (int, error) {
	ctx, cancel := context.WithTimeout(ctx, sendTimeout)
	defer cancel()
	moved, err := r.link.resolve(ctx)
	if err != nil {
		return 0, err
	}
	if moved { // Another server has not seen the templates.
		r.templatesOwed = firstTemplates
	}
	m := r.compose(reports)
	datagram, n, _ := m.encode(reports)
	if err := r.link.write(ctx, datagram); err != nil {
		return 0, err
	}
	if m.wide != r.next.wide {
		r.next.wide, r.templatesOwed = true, firstTemplates
	}
	if m.templates {
		r.templatesOwed, r.templatesSent = max(0, r.templatesOwed-1), m.time
	}
	r.next.sequence += uint32(n)
	return n, nil
}

// compose keeps to the four-byte frequency of the protocol's own example until
// a report needs five, and to five from then on.
func (r *Reporter) compose(reports []Report) message {
	m := r.next
	m.time = time.Now()
	m.wide = m.wide || slices.ContainsFunc(reports, func(report Report) bool { return report.Frequency > math.MaxUint32 })
	m.templates = r.templatesOwed > 0 || m.wide != r.next.wide || m.time.Sub(r.templatesSent) >= templatesEvery
	return m
}

// fresh drops the reports that have waited too long, and returns the others.
func (r *Reporter) fresh() (reports []Report) {
	r.mu.Lock()
	defer r.mu.Unlock()
	now := time.Now()
	r.waiting = slices.DeleteFunc(r.waiting, func(e entry) bool {
		// The monotonic clock stands still while a computer sleeps.
		stale := max(now.Sub(e.added), now.Round(0).Sub(e.added)) > staleAfter
		if stale {
			delete(r.known, e.subject())
			r.status.Dropped++
		} else {
			reports = append(reports, e.Report)
		}
		return stale
	})
	return reports
}

// settle notes that the first n reports have gone.
func (r *Reporter) settle(n int, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, e := range r.waiting[:n] {
		r.known[e.subject()] = time.Now()
	}
	r.waiting = slices.Delete(r.waiting, 0, n)
	r.status.Sent, r.status.Err = r.status.Sent+int64(n), err
}

func (r *Reporter) forget() {
	r.mu.Lock()
	defer r.mu.Unlock()
	now := time.Now()
	maps.DeleteFunc(r.known, func(_ subject, sent time.Time) bool { return !sent.IsZero() && now.Sub(sent) >= repeatAfter })
}
