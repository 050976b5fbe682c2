package experience

import (
	"fmt"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
)

const (
	// newsLife and mostNews bound what is kept.
	newsLife, mostNews = 7 * day, 200

	// A satellite has fallen silent once its silent passes would be chance about once in ten thousand.
	goneSurprise, gonePasses = 9, 5
	// longSilence is after how long a satellite is news again, if it was listened for meanwhile.
	longSilence, longSilencePasses = 14 * day, 3
)

// News is about a satellite, and needs nobody to act. Its JSON fields and its codes are a promise.
type News struct {
	ID    int64        `json:"id"` // higher for later news
	Time  display.Time `json:"time"`
	Code  string       `json:"code"`
	NORAD int          `json:"norad"`
	Name  string       `json:"name"`
	Text  string       `json:"text"`
}

func (e *Experience) announce(at time.Time, code string, norad int, name, what string) {
	// Ids follow the clock, so that they still rise if the file is lost.
	e.LastNews, e.urgent = max(e.LastNews+1, at.Unix()), true
	e.News = slices.DeleteFunc(e.News, func(n News) bool { return at.Sub(n.Time.Time) > newsLife })
	e.News = append(e.News[max(len(e.News)-mostNews+1, 0):], News{
		ID: e.LastNews, Time: display.Time{Time: at}, Code: code, NORAD: norad, Name: name,
		Text: fmt.Sprintf("%s (%d) %s", escape.Printable(name, 64), norad, what),
	})
}

// announceSilence is for when the source has just heard another satellite.
func (e *Experience) announceSilence(norad int, sat *satellite, at time.Time) {
	last := e.Heard[norad]
	if sat.Surprise >= goneSurprise && sat.Unheard >= gonePasses && at.Sub(last) >= day && !e.Gone[norad] {
		e.Gone[norad] = true
		e.announce(at, "fell_silent", norad, sat.Name, fmt.Sprintf(
			"has been silent in %d good passes since %s, while others were heard", sat.Unheard,
			last.UTC().Format(time.DateOnly)))
	}
}

func (e *Experience) announceReturn(norad int, sat *satellite, at time.Time) {
	last := e.Heard[norad]
	long := at.Sub(last) >= longSilence && sat.Unheard >= longSilencePasses
	if !last.IsZero() && (long || e.Gone[norad]) {
		e.announce(at, "heard_again", norad, sat.Name, "was heard again, after "+display.Span(at.Sub(last)))
	}
	delete(e.Gone, norad)
}

// RecentNews returns that of the last week, the oldest first.
func (e *Experience) RecentNews(now time.Time) []News {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(e.News), func(n News) bool { return now.Sub(n.Time.Time) > newsLife })
}
