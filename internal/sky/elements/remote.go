package elements

import (
	"crypto/sha256"
	"fmt"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/support/secret"
)

// shortestKey is the length from which a query value is masked in a server's words.
const shortestKey = 4

// Download is how one URL has fared.
type Download struct {
	URL                      string // without user, password, or query values that may be secret
	LastAttempt, LastSuccess time.Time
	Error                    string // empty after a success, and before the first attempt
}

// Downloads describes each URL, with {norad} expanded. It never waits.
func (c *Catalog) Downloads() []Download {
	var downloads []Download
	for _, r := range c.remotes {
		downloads = append(downloads, *r.status.Load())
	}
	return downloads
}

// A remote is one URL.
type remote struct {
	url        *url.URL
	name       string            // fit to be shown
	secrets    *strings.Replacer // hides what name leaves out
	recordPath string
	cache      *file
	status     atomic.Pointer[Download]
}

func newRemotes(dir string, patterns []string, ids []int) (remotes []*remote) {
	seen := map[string]bool{}
	add := func(address string) {
		u, err := url.Parse(address)
		if err != nil || seen[address] { // The config has refused a URL that does not parse.
			return
		}
		seen[address] = true
		hash := sha256.Sum256([]byte(address))
		stem := filepath.Join(dir, fmt.Sprintf("url-%x", hash[:8]))
		r := &remote{url: u, recordPath: stem + ".json", cache: &file{path: stem + ".txt", cached: true}}
		r.name, r.secrets = secret.ShowURL(u), secret.NewMask(u, shortestKey)
		remotes = append(remotes, r)
	}
	for _, pattern := range patterns {
		if !strings.Contains(pattern, config.NORADPlaceholder) {
			add(pattern)
			continue
		}
		for _, id := range ids {
			add(strings.ReplaceAll(pattern, config.NORADPlaceholder, strconv.Itoa(id)))
		}
	}
	return remotes
}

func (r *remote) show(rec record) {
	r.status.Store(&Download{URL: r.name, LastAttempt: rec.LastAttempt, LastSuccess: rec.LastSuccess, Error: rec.Error})
}

// showRecords brings Downloads up to date with the disk.
func (c *Catalog) showRecords() {
	for _, r := range c.remotes {
		var rec record
		if err := readJSON(r.recordPath, recordFormat, &rec); err != nil {
			rec = record{Error: err.Error()}
		}
		r.show(rec)
	}
}
