package control

import (
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/internal/support/statefolder"
)

const (
	// LinkLife is how long a link to the page works, if nobody uses it.
	LinkLife = 10 * time.Minute
	// mostLogins are kept, and as many unused links. One more login ends the oldest.
	mostLogins   = 20
	loginsFormat = 1
)

// A LinkRequest asks for a link that logs one browser in to the station's page.
type LinkRequest struct {
	// LogOut ends every login and unused link, and asks for no new one.
	LogOut bool `json:"log_out,omitzero"`
}

// A Link works once.
type Link struct {
	Listen string `json:"listen"` // the address that the page is served on
	Token  string `json:"token"`
}

// Logins say who may act from the page. Only the socket gives out links, so whoever
// may use that decides. Logins outlast a restart, and links do not.
type Logins struct {
	path string

	mu     sync.Mutex
	listen string
	links  map[string]time.Time // by digest: when each was made, on the monotonic clock
	stored storedLogins
	newer  error // the file is of a later release, and is left alone
}

// storedLogins has only digests, so that reading the state folder logs nobody in.
type storedLogins struct {
	Format  int64
	Digests []string // the oldest first
}

// LoadLogins reads those of a state folder. If it cannot, nobody is logged in.
func LoadLogins(dir string) *Logins {
	l := &Logins{path: statefolder.Folder(dir).Logins(), links: map[string]time.Time{}}
	if err := statefile.ReadJSON(l.path, loginsFormat, &l.stored); errors.Is(err, statefile.ErrNewerFormat) {
		l.newer = err
	} else if err != nil {
		l.stored.Digests = nil
	}
	l.stored.Format = loginsFormat
	return l
}

func digest(secret string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(secret))) }

// ServedOn notes the page's address, which is empty while there is no page.
func (l *Logins) ServedOn(listen string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.listen = listen
}

// Link does what a request asks.
func (l *Logins) Link(request LinkRequest) (Link, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	maps.DeleteFunc(l.links, func(_ string, made time.Time) bool {
		return request.LogOut ||
			time.Since(made) > LinkLife
	})
	switch {
	case request.LogOut:
		l.stored.Digests = nil
		return Link{}, l.saveEnd()
	case l.listen == "":
		return Link{}, errors.New("the daemon serves no page; set http.listen in the config and restart it, " +
			"or see in its log whether another program has the port")
	case len(l.links) >= mostLogins:
		return Link{}, fmt.Errorf("%d links are still unused; use one, or end them with --log-out", mostLogins)
	}
	link := Link{Listen: l.listen, Token: rand.Text()}
	l.links[digest(link.Token)] = time.Now()
	return link, nil
}

// LogIn uses up a link's token, and returns the secret of a new login.
func (l *Logins) LogIn(token string) (secret string, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	made, known := l.links[digest(token)]
	if delete(l.links, digest(token)); !known || time.Since(made) > LinkLife {
		return "", false
	}
	secret = rand.Text()
	l.stored.Digests = append(l.stored.Digests[max(0, len(l.stored.Digests)+1-mostLogins):], digest(secret))
	_ = l.save() // A person may need to act because the disk fails. The login then holds until a restart.
	return secret, true
}

// Valid reports whether a secret is a login's.
func (l *Logins) Valid(secret string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Contains(l.stored.Digests, digest(secret))
}

// LogOut ends one login.
func (l *Logins) LogOut(secret string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.stored.Digests = slices.DeleteFunc(l.stored.Digests, func(d string) bool { return d == digest(secret) })
	return l.saveEnd()
}

func (l *Logins) saveEnd() error {
	if err := l.save(); err != nil {
		return fmt.Errorf("that holds only until sidsd restarts, because %w", err)
	}
	return nil
}

func (l *Logins) save() error {
	if l.newer != nil {
		return l.newer
	}
	return statefile.WriteJSON(l.path, l.stored)
}
