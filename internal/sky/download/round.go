package download

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/internal/support/statefolder"
)

// maxFailures ends a host's round even if none of them would do so alone.
// Guessed names that the server does not have are not counted.
const maxFailures = 20

// A Failure is why a URL gave nothing.
type Failure struct {
	Remote *Remote
	Err    error
}

func (f *Failure) Error() string { return f.Remote.Name + ": " + f.Err.Error() }
func (f *Failure) Unwrap() error { return f.Err }

// Fetch downloads the URLs that are due, unless another process is doing so. Its
// problems are only warnings: the last good downloads stay.
func (g *Group) Fetch(ctx context.Context, now func() clock.Stamp) (problems []error) {
	g.fetch(ctx, now, func(r *Remote, err error, skipped []error) {
		if err != nil {
			problems = append(problems, &Failure{r, err})
		}
		problems = append(problems, skipped...)
	})
	return problems
}

// Finish waits for the download that is under way, with all its pages. No other is begun.
func (g *Group) Finish() {
	g.finished.Store(true)
	g.fetching.Lock()
	defer g.fetching.Unlock()
}

// A round is one look at every URL, under the lock.
type round struct {
	*Group
	now      func() clock.Stamp
	report   func(r *Remote, err error, skipped []error)
	failures map[string]int    // by host
	cutOffs  map[string]int    // by host: the sum over its URLs when the round began
	stopped  map[string]string // by host: the error after which it is left alone
}

// fetch calls report for each URL that was asked, or could not be.
func (g *Group) fetch(ctx context.Context, now func() clock.Stamp, report func(r *Remote, err error, skipped []error)) {
	g.fetching.Lock()
	defer g.fetching.Unlock()
	if len(g.remotes) == 0 || g.finished.Load() {
		return
	}
	for _, r := range g.remotes {
		r.showRecord()
	}
	ro := round{
		Group: g, now: now, report: report,
		failures: map[string]int{}, cutOffs: map[string]int{}, stopped: map[string]string{},
	}
	unlock, err := statefile.LockIn(g.dir(), "url.lock")
	if errors.Is(err, statefile.ErrLocked) {
		return
	}
	if err != nil {
		for _, r := range g.remotes {
			ro.cannotRecord(r, err)
		}
		return
	}
	defer unlock()
	for _, r := range ro.order() {
		if ctx.Err() != nil || g.finished.Load() {
			return
		}
		if err := ro.visit(ctx, r); err != nil {
			ro.cannotRecord(r, err)
		}
	}
}

// order notes how the hosts stand, and sorts the URLs. One that is always refused
// would keep the rest of its host waiting for ever, so those that fail come last.
func (ro *round) order() []*Remote {
	records := map[*Remote]record{}
	for _, r := range ro.remotes {
		var rec record
		_ = statefile.ReadJSON(r.recordPath, recordFormat, &rec) // Its visit reports the error.
		ro.cutOffs[r.host()] += rec.cutOffs()
		if records[r] = rec; rec.stopsHost(ro.now()) {
			ro.stopped[r.host()] = rec.Error
		}
	}
	return slices.SortedStableFunc(slices.Values(ro.remotes), func(a, b *Remote) int {
		return cmp.Or(cmp.Compare(records[a].Failures, records[b].Failures),
			records[a].LastAttempt.Compare(records[b].LastAttempt))
	})
}

func (r *Remote) host() string { return strings.ToLower(r.url.Host) }

func (ro *round) cannotRecord(r *Remote, err error) {
	err = fmt.Errorf("not asked, because attempts cannot be recorded: %w", err)
	status := *r.status.Load()
	status.Error = err.Error()
	r.status.Store(&status)
	ro.report(r, err, nil)
}

func (r *Remote) save(rec record) error {
	rec.Format = recordFormat
	err := statefile.WriteJSON(r.recordPath, rec)
	if err == nil {
		r.show(rec)
	}
	return err
}

// visit asks for a URL if it is due. Its error is about the record.
func (ro *round) visit(ctx context.Context, r *Remote) error {
	var rec record
	err := statefile.ReadJSON(r.recordPath, recordFormat, &rec)
	now, host := ro.now(), r.host()
	switch {
	case errors.Is(err, statefile.ErrDamaged): // It may have told of a request a moment ago.
		return r.save(record{
			Since: now, Error: "the record of the last attempt was damaged, so the next waits 2 hours",
		})
	case err != nil:
		return err
	case ro.hasNewKey(rec):
	case !rec.due(now, max(ro.Refresh, config.MinRefresh)), rec.waitsOutLoop(now, ro.cutOffs[host]):
		if rec.followClock(now) {
			return r.save(rec)
		}
		return nil
	}
	if cause, resting := ro.restingHost(r); resting {
		rec.Error = cmp.Or(rec.Error, "put off after another request to this host failed: "+cause)
		r.show(rec)
		return nil
	}
	return ro.attempt(ctx, r, rec, now)
}

// attempt asks for a URL, and records that before and after. Its error is about the record.
func (ro *round) attempt(ctx context.Context, r *Remote, last record, now clock.Stamp) error {
	rec, host := last.begin(now), r.host()
	rec.Format = recordFormat
	if err := statefile.WriteJSON(r.recordPath, rec); err != nil {
		return err
	}

	mark := ro.keyMark() // Before the request, or a key that comes meanwhile would count as tried.
	result := ro.download(ctx, r, rec)
	if result.cutOff {
		r.show(rec)
		return nil
	}
	if result.err == nil {
		rec.LastSuccess, rec.Error, rec.ETag, rec.LastModified = now.Wall, "", result.etag, result.lastModified
		rec.Failures = 0
	} else {
		rec.Error, rec.Unreached = escape.Printable(r.secrets.Replace(result.err.Error()), 400), result.unreached
		result.err = errors.New(rec.Error)
		if !result.nameOnly {
			ro.failures[host]++
		}
		if result.leaveHost || ro.failures[host] >= maxFailures {
			ro.stopped[host], rec.StopsHost = rec.Error, true
		}
		rec.Failures = last.failuresAfter(result)
		if result.wantsKey {
			rec.WantsKey, rec.KeyMark = true, mark
		}
	}
	if rec.StopsHost {
		_ = statefile.WriteJSON(ro.hostPath(r), rec) // The same disk fails the next write, which is reported.
	}
	if err := r.save(rec); err != nil {
		result.skipped = append(result.skipped, err)
		r.show(rec)
	}
	if ctx.Err() == nil {
		ro.report(r, result.err, result.skipped)
	}
	return nil
}

// download asks, and hands a good answer to its user.
func (ro *round) download(ctx context.Context, r *Remote, rec record) outcome {
	if !r.content.Cached() { // "Not modified" would leave nothing to use.
		rec.ETag, rec.LastModified = "", ""
	}
	result := ro.requestPages(ctx, r, rec.ETag, rec.LastModified)
	if result.err == nil && result.body != nil {
		result.skipped, result.err = r.content.Take(result.body)
	}
	return result
}

// restingHost says why a host is to be left alone, whoever asked it last.
func (ro *round) restingHost(r *Remote) (cause string, resting bool) {
	if cause, resting = ro.stopped[r.host()]; resting {
		return cause, true
	}
	var rec record
	if statefile.ReadJSON(ro.hostPath(r), recordFormat, &rec) != nil || !rec.stopsHost(ro.now()) {
		return "", false
	}
	if rec.followClock(ro.now()) {
		_ = statefile.WriteJSON(ro.hostPath(r), rec) // The next round tries again.
	}
	return rec.Error, true
}

func (ro *round) hostPath(r *Remote) string {
	return statefolder.Folder(ro.StateDir).Host(shortHash(r.host()))
}
