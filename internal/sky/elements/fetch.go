package elements

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/sky/download"
	formats "github.com/sidsd/sidsd/track/elements"
)

// A remote is the elements at one URL.
type remote struct {
	*download.Remote
	store *Store
	cache *file
}

// addURLs expands {norad} with ids, which are the configured satellites' alone.
func (s *Store) addURLs(cfg *config.Config, ids []int) {
	s.urls = &download.Group{
		StateDir: cfg.StateDir, Name: "elements", Refresh: cfg.Elements.Refresh,
		Advice: "check the address and the satellite's number", Key: cfg.SatNOGSKey(),
	}
	add := func(address string, single bool) {
		r := &remote{store: s}
		if r.Remote = s.urls.Add(address, r); r.Remote != nil {
			r.cache = &file{path: r.Path, cached: true, single: single}
			s.files = append(s.files, r.cache)
		}
	}
	for _, pattern := range cfg.Elements.URLs {
		if !strings.Contains(pattern, config.NORADPlaceholder) {
			add(pattern, false)
			continue
		}
		for _, id := range ids {
			add(strings.ReplaceAll(pattern, config.NORADPlaceholder, strconv.Itoa(id)), true)
		}
	}
}

// Downloads describes each URL, with {norad} expanded. It never waits.
func (s *Store) Downloads() []download.Status { return s.urls.Statuses() }

// FinishDownloads waits for those that are under way. No more are begun.
func (s *Store) FinishDownloads() { s.urls.Finish() }

// Fetch downloads the URLs that are due and takes them in, unless another
// process is doing so. Its problems are only warnings: old sets stay in use.
func (s *Store) Fetch(ctx context.Context, now func() clock.Stamp) []error {
	problems := s.urls.Fetch(ctx, now)
	_, warnings := s.scan()
	problems = append(problems, warnings...)
	if err := s.savePast(); err != nil {
		problems = append(problems, err)
	}
	return problems
}

// Cached takes in the URL's last download, and reports whether there is one.
func (r *remote) Cached() bool {
	r.store.mu.Lock()
	defer r.store.mu.Unlock()
	_, _ = r.store.update(r.cache) // Skipped records were named when they came.
	return r.cache.good
}

// Take puts a good answer in the cache and in use.
func (r *remote) Take(body []byte) (skipped []error, err error) {
	if skipped, err = r.check(body); err != nil {
		return nil, err
	}
	// The old download may have the only set of a satellite that the new one
	// lacks. The caller's own savePast reports a failure.
	_ = r.store.savePast()
	err = r.Store(body)
	r.Cached()
	return firstWarnings(r.Name, skipped), err
}

func (r *remote) check(body []byte) (skipped []error, err error) {
	if download.IsWebPage(body) {
		return nil, errors.New("the answer is a web page, not elements; " +
			"check the address, and whether the network wants a login")
	}
	sets, skipped := formats.Parse(body)
	for _, err := range skipped {
		if errors.Is(err, formats.ErrTruncated) {
			return nil, errors.New("the download is cut short")
		}
	}
	switch {
	case len(sets) > 0:
		return skipped, nil
	case r.Excerpt(body) == "":
		return nil, errors.New("the answer is empty")
	}
	return nil, fmt.Errorf("no usable elements in the answer %q; %s", r.Excerpt(body), r.store.urls.Advice)
}
