package elements

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/statefile"
)

// maxFailures ends a host's round even if each was answered with 200.
const maxFailures = 20

// Fetch downloads the URLs that are due and takes them in, unless another
// process is doing so. Its problems are only warnings: old sets stay in use.
func (c *Catalog) Fetch(ctx context.Context, now func() clock.Stamp) []error {
	var problems []error
	c.fetch(ctx, now, func(r *remote, err error, skipped []error) {
		if err != nil {
			problems = append(problems, fmt.Errorf("%s: %w", r.name, err))
		}
		problems = append(problems, skipped...)
	})
	problems = append(problems, c.takeIn()...)
	return problems
}

// takeIn reads what has changed on the disk, and saves the new sets.
func (c *Catalog) takeIn() []error {
	_, problems := c.scan()
	if err := c.savePast(); err != nil {
		problems = append(problems, err)
	}
	return problems
}

// A round is one look at every URL, under the lock.
type round struct {
	*Catalog
	now      func() clock.Stamp
	report   func(r *remote, err error, skipped []error)
	failures map[string]int    // by host
	stopped  map[string]string // by host: the error after which it is left alone
}

// fetch calls report for each URL that was asked, or could not be.
func (c *Catalog) fetch(ctx context.Context, now func() clock.Stamp, report func(r *remote, err error, skipped []error)) {
	if len(c.remotes) == 0 {
		return
	}
	c.showRecords()
	ro := round{Catalog: c, now: now, report: report, failures: map[string]int{}, stopped: map[string]string{}}
	unlock, err := c.lock("url.lock")
	if errors.Is(err, statefile.ErrLocked) {
		return
	}
	if err != nil {
		for _, r := range c.remotes {
			ro.cannotRecord(r, err)
		}
		return
	}
	defer unlock()
	for _, r := range ro.order() {
		if ctx.Err() != nil {
			return
		}
		if err := ro.visit(ctx, r); err != nil {
			ro.cannotRecord(r, err)
		}
	}
}

// order notes the hosts that are resting, and puts the URLs that fail last, or
// one that is always refused would keep the rest of its host waiting for ever.
func (ro *round) order() []*remote {
	records := map[*remote]record{}
	for _, r := range ro.remotes {
		var rec record
		_ = readJSON(r.recordPath, recordFormat, &rec) // Its visit reports the error.
		if records[r] = rec; rec.stopsHost(ro.now()) {
			ro.stopped[r.host()] = rec.Error
		}
	}
	return slices.SortedStableFunc(slices.Values(ro.remotes), func(a, b *remote) int {
		return cmp.Or(cmp.Compare(records[a].Failures, records[b].Failures), records[a].LastAttempt.Compare(records[b].LastAttempt))
	})
}

func (r *remote) host() string { return strings.ToLower(r.url.Host) }

func (ro *round) cannotRecord(r *remote, err error) {
	err = fmt.Errorf("not asked, because attempts cannot be recorded: %w", err)
	status := *r.status.Load()
	status.Error = err.Error()
	r.status.Store(&status)
	ro.report(r, err, nil)
}

func (r *remote) save(rec record) error {
	rec.Format = recordFormat
	err := writeJSON(r.recordPath, rec)
	if err == nil {
		r.show(rec)
	}
	return err
}

// visit asks for a URL if it is due. Its error is about the record.
func (ro *round) visit(ctx context.Context, r *remote) error {
	var rec record
	err := readJSON(r.recordPath, recordFormat, &rec)
	now, host := ro.now(), r.host()
	switch {
	case errors.Is(err, errDamaged): // It may have told of a request a moment ago.
		return r.save(record{Since: now, Error: "the record of the last attempt was damaged, so the next waits 2 hours"})
	case err != nil:
		return err
	case !rec.due(now, ro.refresh):
		if rec.followClock(now) {
			return r.save(rec)
		}
		return nil
	}
	if cause, ok := ro.stopped[host]; ok {
		rec.Error = cmp.Or(rec.Error, "put off after another request to this host failed: "+cause)
		r.show(rec)
		return nil
	}
	rec.Since, rec.Doubted, rec.StopsHost = now, clock.Stamp{}, false
	// This is what stays if the process dies during the request.
	rec.LastAttempt, rec.Unreached, rec.Error = now.Wall, false, "the last attempt has not finished"
	rec.Format = recordFormat
	if err := writeJSON(r.recordPath, rec); err != nil {
		return err
	}

	result := ro.download(ctx, r, rec)
	if result.err == nil {
		rec.LastSuccess, rec.Error, rec.ETag, rec.LastModified = now.Wall, "", result.etag, result.lastModified
		rec.Failures = 0
	} else {
		rec.Error, rec.Unreached = escape.Printable(r.secrets.Replace(result.err.Error()), 400), result.unreached
		result.err = errors.New(rec.Error)
		if ro.failures[host]++; result.leaveHost || ro.failures[host] >= maxFailures {
			ro.stopped[host], rec.StopsHost = rec.Error, true
		}
		if !result.unreached && ctx.Err() == nil {
			rec.Failures++
		}
	}
	if err := r.save(rec); err != nil {
		result.skipped = append(result.skipped, err)
		r.show(rec)
	}
	if ctx.Err() == nil {
		ro.report(r, result.err, capped(r.name, result.skipped))
	}
	return nil
}

// download asks, and puts a good answer in the cache and in use.
func (ro *round) download(ctx context.Context, r *remote, rec record) outcome {
	if !ro.readCache(r) { // "Not modified" would leave nothing to use.
		rec.ETag, rec.LastModified = "", ""
	}
	result := r.request(ctx, rec.ETag, rec.LastModified)
	if result.err != nil || result.body == nil {
		return result
	}
	// The old download may have the only set of a satellite that the new one
	// lacks. The caller's own savePast reports a failure.
	_ = ro.savePast()
	result.err = write(r.cache.path, result.body)
	ro.readCache(r)
	return result
}

// readCache takes in a URL's last download, and reports whether there is one.
func (c *Catalog) readCache(r *remote) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	_, _ = c.update(r.cache) // Skipped records were named when they came.
	return r.cache.good
}
