package process

import (
	"fmt"
	"regexp"
	"strings"
	"sync"
	"time"
)

// aftermath is how long the consequences of one fault take to be told.
const aftermath = 10 * time.Second

var (
	complaintForm = regexp.MustCompile(`(?i)error|fail|fatal|can(no|')t|could( no|n')t|unable|not found|no such|` +
		`no (supported|matching|device)|denied|busy|invalid|refused|unknown|unrecogni[sz]ed|not permitted`)
	// These come before a cause, or at every start.
	noComplaintForm = regexp.MustCompile(`(?i)warn|^\s|^usage|tuner error set`)
)

// lastWords are the lines of a program that may say why it stopped. In a pipeline the first
// complaint is the cause, and the last line only what followed from it.
type lastWords struct {
	mu          sync.Mutex
	first, last string
	complained  time.Time // most recently
}

// note takes a line as it came, and as it can be shown.
func (w *lastWords) note(raw, line string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.last = line; complaintForm.MatchString(line) && !noComplaintForm.MatchString(raw) {
		if time.Since(w.complained) > aftermath { // It got over the one before.
			w.first = line
		}
		w.complained = time.Now()
	}
}

// String returns a clause to put after how the program stopped, or "".
func (w *lastWords) String() (clause string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	switch {
	case w.last == "":
	case w.first == w.last || time.Since(w.complained) > aftermath:
		clause = fmt.Sprintf(", after saying %q", w.last)
	default:
		clause = fmt.Sprintf(", after saying %q and then %q", w.first, w.last)
	}
	return strings.ReplaceAll(clause, "; ", ", ") // What follows a semicolon would be taken for the fix.
}
