package alerts

import (
	"fmt"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/passes/experience"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
)

const (
	// longestText leaves room under the 4,096 bytes beyond which ntfy makes a message into an attachment.
	longestText = 3800
	longestLine = 800 // characters
)

// A Message is all that is told at one time. Its JSON fields are a promise.
type Message struct {
	Station string       `json:"station"`
	Time    display.Time `json:"time"`
	// Kind is its weightiest part: problem, ended, summary, news or test.
	Kind  string `json:"kind"`
	Title string `json:"title"`
	Text  string `json:"message"`

	Problems []status.Problem  `json:"problems,omitempty"` // that are new
	Ended    []Ended           `json:"ended,omitempty"`
	Standing int               `json:"standing"` // problems that were told before, and have not ended
	News     []experience.News `json:"news,omitempty"`
	LastDay  *passes.Summary   `json:"last_day,omitzero"`

	begun, ended []*episode
	wantsSummary bool
	date         string // of that
	summary      []string
}

// Ended is a problem that is over.
type Ended struct {
	status.Problem
	Until display.Time `json:"until"`
}

// Test returns the message of "sidsd alerts test".
func Test(station string, now time.Time) *Message {
	return &Message{Station: station, Time: display.Time{Time: now}}
}

func (m *Message) addSummary(r *status.Report) {
	if m.LastDay = r.LastDay; m.LastDay != nil {
		m.summary = append(m.summary, "Last 24 hours: "+m.LastDay.String())
	}
	waiting := 0
	for _, d := range r.Destinations {
		waiting += d.Waiting
	}
	if waiting > 0 {
		m.summary = append(m.summary, "Waiting: "+display.Count(waiting, "frame"))
	}
	for _, p := range r.ProblemDetails {
		m.summary = append(m.summary, "Needs you: "+p.String())
	}
	if len(r.ProblemDetails) == 0 {
		m.summary = append(m.summary, "Nothing needs your attention.")
	}
}

// compose fills in the kind, the title and the text.
func (m *Message) compose() {
	var lines []string
	for _, p := range m.Problems {
		lines = append(lines, fmt.Sprintf("Since %s: %s", minute(p.Since), p.Text), "What to do: "+p.Action)
	}
	for _, p := range m.Ended {
		lasted := display.Span(p.Until.Sub(p.Since.Time).Abs())
		lines = append(lines, fmt.Sprintf("Over at %s, after %s: %s", minute(p.Until), lasted, p.Text))
	}
	if m.Standing > 0 && len(lines) > 0 {
		lines = append(lines, "Still there: "+display.Count(m.Standing, "earlier problem"))
	}
	lines = append(lines, m.summary...)
	for _, news := range m.News {
		lines = append(lines, "News: "+news.Text)
	}
	var headline string
	switch {
	case len(m.Problems) > 0:
		m.Kind, headline = "problem", " needs attention"
	case len(m.Ended) > 0 && m.Standing > 0:
		m.Kind, headline = "ended", ": a problem is over"
	case len(m.Ended) > 0:
		m.Kind, headline = "ended", " is well again"
	case m.wantsSummary:
		m.Kind, headline = "summary", ": the day's summary"
	case len(m.News) > 0:
		m.Kind, headline = "news", ": news"
	default:
		m.Kind, headline, lines = "test", ": a test", []string{"If you can read this, sidsd can reach you."}
	}
	m.Title = "Station " + escape.Printable(m.Station, 64) + headline
	m.Text = joinWithin(m.Title, lines)
}

// joinWithin makes each line one printable line, since names come from the air and from lists.
// As each starts with words of ours, none can pass for another, or for a command to a mailer.
func joinWithin(first string, lines []string) string {
	text := first + "\n"
	for i, line := range lines {
		if line = escape.Printable(line, longestLine); len(text)+len(line) > longestText {
			return text + fmt.Sprintf("And %s more; see \"sidsd status\".\n", display.Count(len(lines)-i, "line"))
		}
		text += line + "\n"
	}
	return text
}

func minute(t display.Time) string { return t.UTC().Format("2006-01-02 15:04") + " UTC" }

// body returns the message as it is sent, and its media type.
func (m *Message) body(asJSON bool) (_ []byte, mediaType string, err error) {
	if m.compose(); !asJSON {
		return []byte(m.Text), "text/plain; charset=utf-8", nil
	}
	whole := *m
	whole.Text = strings.TrimSpace(m.Text)
	text, err := escape.JSON(&whole)
	return append(text, '\n'), "application/json", err
}
