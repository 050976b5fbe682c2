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

// Onsets remembers when each problem was first seen. The zero value is ready for concurrent use.
type Onsets struct {
	mu    sync.Mutex
	first map[[2]string]time.Time // by code and subject, on the monotonic clock
}

// Date gives a report's problems their Since where they have none, and forgets those that are over.
func (o *Onsets) Date(r *Report) {
	o.mu.Lock()
	defer o.mu.Unlock()
	first := map[[2]string]time.Time{}
	for i := range r.ProblemDetails {
		p := &r.ProblemDetails[i]
		key := [2]string{p.Code, p.Subject}
		if first[key] = cmp.Or(o.first[key], time.Now()); p.Since.IsZero() {
			p.Since.Time = r.Time.Add(-time.Since(first[key]))
		}
	}
	o.first = first
}
