// Package download is the one way in which sidsd fetches public data. It asks
// seldom, stops at a host's first refusal, and keeps the time of each attempt on
// disk, so that neither a restart nor a second process asks again. Only a request
// that sidsd itself cut off is repeated early, and only a few times.
//
// Each user has a [Group], with its own folder in the state folder:
//
//	NAME/url-HASH.json  when a URL was last asked, and what came of it
//	NAME/url-HASH.txt   its last good download, as it came
//	host-HASH.json      the last attempt that made all groups leave a host alone
package download

import (
	"crypto/sha256"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/secret"
	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/internal/support/statefolder"
	"github.com/sidsd/sidsd/internal/support/textfile"
)

// MaxSize is the most bytes in a download, with all its pages.
const MaxSize = 32 << 20

// shortestKey is the length from which a query value is masked in a server's words.
const shortestKey = 4

// A Group is the URLs of one section of the config. Add must not be called while
// another method runs. To fetch on demand, make a Group for the occasion: all that
// it must remember is on the disk.
type Group struct {
	StateDir string
	Name     string        // of that section, and of the folder
	Refresh  time.Duration // after a success; never less than config.MinRefresh
	Advice   string        // what to check after an answer such as 404
	Paged    bool          // an answer may name its next page, which is appended to it
	Guessed  bool          // its addresses come from a pattern, so the refusal of one says nothing of the others
	// Redirects are followed, a few. Without it only SatNOGS DB's are, since the host may stand in for CelesTrak.
	Redirects bool
	Key       config.SatNOGSKey // for when SatNOGS DB asks for it

	remotes []*Remote

	fetching sync.Mutex // held for a round
	finished atomic.Bool
}

// Content is what a URL's user does with its answers.
type Content interface {
	// Cached reports whether the last good download can still be used.
	Cached() bool
	// Take calls the remote's Store if body is fit to replace the last download,
	// and else says why not. Skipped are faults that spoil only a part.
	Take(body []byte) (skipped []error, err error)
}

// A Remote is one URL.
type Remote struct {
	Name string // fit to be shown
	Path string // of its last good download

	url        *url.URL
	secrets    *strings.Replacer // hides what Name leaves out
	recordPath string
	content    Content
	status     atomic.Pointer[Status]
}

// Status is how one URL has fared.
type Status struct {
	URL                      string // without user, password, or query values that may be secret
	LastAttempt, LastSuccess time.Time
	Error                    string // empty after a success, and before the first attempt
	WantsKey                 bool   // Error is that SatNOGS DB wants a key, or another one
}

// Add takes in an address, and contacts nobody. It returns nil for one that it
// has already, or that does not parse, which the config has refused.
func (g *Group) Add(address string, content Content) *Remote {
	u, err := url.Parse(address)
	stem := filepath.Join(g.dir(), "url-"+shortHash(address))
	if err != nil || slices.ContainsFunc(g.remotes, func(r *Remote) bool { return r.Path == stem+".txt" }) {
		return nil
	}
	r := &Remote{
		Name: secret.ShowURL(u), Path: stem + ".txt",
		url: u, secrets: secret.NewMask(u, shortestKey), recordPath: stem + ".json", content: content,
	}
	r.showRecord()
	g.remotes = append(g.remotes, r)
	return r
}

func (g *Group) dir() string { return statefolder.Folder(g.StateDir).Downloads(g.Name) }

func shortHash(text string) string {
	hash := sha256.Sum256([]byte(text))
	return fmt.Sprintf("%x", hash[:8])
}

// Statuses describes each URL. It never waits.
func (g *Group) Statuses() (statuses []Status) {
	for _, r := range g.remotes {
		statuses = append(statuses, *r.status.Load())
	}
	return statuses
}

// Store replaces the last good download.
func (r *Remote) Store(body []byte) error { return statefile.WritePlainly(r.Path, body) }

// Excerpt returns the start of an answer, fit to be shown.
func (r *Remote) Excerpt(body []byte) string {
	return escape.Printable(r.secrets.Replace(start(body)), 60)
}

func start(body []byte) string {
	return strings.TrimSpace(string(textfile.Decode(body[:min(len(body), 1024)])))
}

// IsWebPage reports whether an answer is HTML, as a Wi-Fi portal's is.
func IsWebPage(body []byte) bool {
	lower := strings.ToLower(start(body))
	return strings.Contains(lower, "<html") || strings.Contains(lower, "<!doctype html")
}

func (r *Remote) show(rec record) {
	r.status.Store(&Status{
		URL: r.Name, LastAttempt: rec.LastAttempt, LastSuccess: rec.LastSuccess,
		Error: rec.Error, WantsKey: rec.WantsKey,
	})
}

// showRecord brings the status up to date with the disk.
func (r *Remote) showRecord() {
	var rec record
	if err := statefile.ReadJSON(r.recordPath, recordFormat, &rec); err != nil {
		rec = record{Error: err.Error()}
	}
	r.show(rec)
}
