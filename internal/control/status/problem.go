package status

import (
	"cmp"
	"strings"
	"sync"
	"time"

	"github.com/sidsd/sidsd/internal/support/display"
)

// A Problem is something that needs a person. Its codes are a promise, and docs/api.md lists them.
type Problem struct {
	Code    string       `json:"code"`
	Subject string       `json:"subject"` // the name of the source, destination, satellite or list; empty for the station
	Text    string       `json:"text"`    // what is wrong
	Action  string       `json:"action"`  // what to do
	Since   display.Time `json:"since,omitzero"`
}

func (p Problem) String() string { return p.Text + "; " + p.Action }

type problems []Problem

// add takes what is wrong and what to do. Errors have the form "cause; fix", and
// a text of that form brings its own action, which is the more exact.
func (list *problems) add(code, subject, text, action string) *Problem {
	if cause, fix, found := strings.Cut(text, "; "); found {
		text, action = cause, fix
	}
	*list = append(*list, Problem{Code: code, Subject: subject, Text: text, Action: action})
	return &(*list)[len(*list)-1]
}

const clockStep = 2 * time.Second

// Onsets remembers when each problem was first seen. The zero value is ready for concurrent use.
type Onsets struct {
	mu    sync.Mutex
	known map[[2]string]onset // by code and subject
}

type onset struct {
	first time.Time // on the monotonic clock
	shown time.Time // by the station's
}

// Date gives a report's problems their Since where they have none, and forgets those that are over.
func (o *Onsets) Date(r *Report) {
	o.mu.Lock()
	defer o.mu.Unlock()
	known := map[[2]string]onset{}
	for i := range r.ProblemDetails {
		p := &r.ProblemDetails[i]
		key := [2]string{p.Code, p.Subject}
		old := o.known[key]
		first := cmp.Or(old.first, time.Now())
		if p.Since.IsZero() {
			p.Since.Time = r.Time.Add(-time.Since(first))
		}
		// The two clocks are never read at quite the same moment. Only a step of the station's is shown.
		if p.Since.Sub(old.shown).Abs() < clockStep {
			p.Since.Time = old.shown
		}
		known[key] = onset{first, p.Since.Time}
	}
	o.known = known
}
