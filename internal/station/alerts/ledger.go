package alerts

import (
	"cmp"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/support/display"
)

const (
	// A problem is over once it has stayed away for half of an alert's "after", within these bounds.
	shortestCalm, longestCalm = 2 * time.Second, 5 * time.Minute
	// Each time that it returns within a day of its end, it must stay away four times as long.
	relapseMemory, relapsedCalm = 24 * time.Hour, 6 * time.Hour
	// warmUp is how long after a start a problem may take to show again.
	warmUp = 30 * time.Second

	// Each message runs up a debt, which time pays off: six at once, and then two an hour.
	messageCost, mostDebt = 30 * time.Minute, 5 * messageCost
	// newsDebt leaves room for the problems, and makes news wait for company.
	newsDebt, newsEvery = 2 * messageCost, time.Hour

	summaryHour = 8 // by the computer's time zone
	// saveEvery is how much of a problem's lasting a crash may lose.
	saveEvery = 2 * time.Minute
	// mostEpisodes is far more than a message can hold.
	mostEpisodes = 2000
)

// A ledger is what one alert's person knows. Its JSON is part of the file's format. It counts
// in lengths of time that sidsd has run, so that no setting of the clock sends or loses a message.
type ledger struct {
	Episodes    []*episode
	Debt        time.Duration
	NewsPause   time.Duration // until news may go again
	LastNews    int64         // the id of the last that was told
	LastSummary string        // its date
	Begun       bool

	changed bool // since it was saved
}

// An episode is one problem, from when it first shows until a day after its end has been told.
type episode struct {
	Problem status.Problem // as it last showed, and since when it first did
	Seen    time.Time      // when that was, by the station's clock
	// Lasted is for how long it has shown in all, and Away is the time since it last did.
	Lasted, Away time.Duration
	Told, Closed bool // its beginning has been told, and its end
	Relapses     int

	showing bool // at the last look
}

func (e *episode) is(p *status.Problem) bool {
	return e.Problem.Code == p.Code && e.Problem.Subject == p.Subject
}

func (e *episode) over(a *config.Alert) bool {
	calm := min(max(a.After/2, shortestCalm), longestCalm)
	return e.Away >= min(calm<<(2*min(e.Relapses, 8)), relapsedCalm)
}

// observe takes in a report, some time after the last.
func (l *ledger) observe(r *status.Report, a *config.Alert, elapsed, running time.Duration) {
	l.Debt, l.NewsPause = max(l.Debt-elapsed, 0), max(l.NewsPause-elapsed, 0)
	if !l.Begun && r.Clock.Trusted { // What happened before there was an alert is no news.
		l.Begun, l.LastNews, l.LastSummary, l.changed = true, latestNews(r), summaryDate(r), true
	}
	for _, p := range r.ProblemDetails {
		known := slices.ContainsFunc(l.Episodes, func(e *episode) bool { return e.is(&p) })
		aboutItself := p.Code == status.AlertFailing && p.Subject == a.Name
		if !known && !aboutItself && len(l.Episodes) < mostEpisodes {
			l.Episodes = append(l.Episodes, &episode{Problem: p})
		}
	}
	for _, e := range l.Episodes {
		at := slices.IndexFunc(r.ProblemDetails, func(p status.Problem) bool { return e.is(&p) })
		switch {
		case at >= 0:
			l.changed = e.show(r.ProblemDetails[at], r.Time.Time, elapsed) || l.changed
		case e.Closed || running >= warmUp && !r.MayHide(e.Problem):
			e.Away += elapsed
		}
		e.showing = at >= 0
	}
	l.Episodes = slices.DeleteFunc(l.Episodes, func(e *episode) bool {
		brief := !e.Told && !e.Closed && e.over(a) && e.Lasted < a.After
		if brief && e.Relapses > 0 {
			e.Closed = true // Its relapses are still to be remembered.
			return false
		}
		return brief || e.Closed && e.Away >= relapseMemory
	})
}

// show notes that the problem is there, and reports whether that is worth saving.
func (e *episode) show(p status.Problem, now time.Time, elapsed time.Duration) (save bool) {
	if e.Closed {
		*e = episode{Problem: p, Relapses: e.Relapses}
	}
	before := e.Lasted
	if e.showing {
		e.Lasted += elapsed
	}
	p.Since = cmp.Or(e.Problem.Since, p.Since, display.Time{Time: now})
	e.Problem, e.Seen, e.Away = p, now, 0
	return !e.Told && e.Lasted/saveEvery != before/saveEvery
}

// due returns all that the person should be told now, or nil.
func (l *ledger) due(r *status.Report, a *config.Alert) *Message {
	m := &Message{Station: r.Station, Time: r.Time}
	for _, e := range l.Episodes {
		switch {
		case e.Closed || !e.Told && e.Lasted < a.After:
		case e.over(a): // If it was never told, that is because no message got through.
			m.Ended = append(m.Ended, Ended{e.Problem, display.Time{Time: e.Seen}})
			m.ended = append(m.ended, e)
		case !e.Told:
			m.Problems, m.begun = append(m.Problems, e.Problem), append(m.begun, e)
		default:
			m.Standing++
		}
	}
	urgent := len(m.begun)+len(m.ended) > 0
	// The summary has a date, which a wrong clock would spend.
	if date := summaryDate(r); a.Summary && l.Begun && r.Clock.Trusted && date != l.LastSummary {
		m.wantsSummary, m.date = true, date
	}
	if a.News && l.Begun && (urgent || m.wantsSummary || l.NewsPause == 0 && l.Debt <= newsDebt) {
		for _, news := range r.News {
			if news.ID > l.LastNews {
				m.News = append(m.News, news)
			}
		}
	}
	if l.Debt > mostDebt || !urgent && !m.wantsSummary && len(m.News) == 0 {
		return nil
	}
	return m
}

// told notes that a message has arrived.
func (l *ledger) told(m *Message) {
	l.Debt, l.LastSummary, l.changed = l.Debt+messageCost, cmp.Or(m.date, l.LastSummary), true
	for _, e := range m.begun {
		e.Told = true
	}
	for _, e := range m.ended {
		e.Told, e.Closed, e.Relapses = false, true, e.Relapses+1
	}
	if len(m.News) > 0 {
		l.LastNews, l.NewsPause = m.News[len(m.News)-1].ID, newsEvery
	}
}

func latestNews(r *status.Report) int64 {
	if len(r.News) == 0 {
		return 0
	}
	return r.News[len(r.News)-1].ID
}

// summaryDate is the day of the latest summary that has fallen due.
func summaryDate(r *status.Report) string {
	local := r.Time.Local()
	if local.Hour() < summaryHour {
		local = local.AddDate(0, 0, -1)
	}
	return local.Format(time.DateOnly)
}
