package status

import (
	"fmt"
	"slices"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/passes/experience"
	"github.com/sidsd/sidsd/internal/sky/catalog"
)

// AddExperience adds what the past passes show. It comes before Finish, which makes problems of that.
func (r *Report) AddExperience(e *experience.Experience, c *catalog.Catalog) {
	configured := func(norad int) bool {
		return slices.ContainsFunc(c.Configured, func(s *catalog.Satellite) bool { return s.NORAD == norad })
	}
	maps := e.SkyMaps(c.Config)
	for i := range r.Sources {
		s := &r.Sources[i]
		s.SilentPasses, s.troubles = e.SilentPasses(s.Name), e.Troubles(s.Name, configured)
		if at := slices.IndexFunc(maps, func(m experience.SkyMap) bool { return m.Source == s.Name }); at >= 0 {
			s.Suggestion = maps[at].Suggestion()
		}
	}
	r.News = e.RecentNews(r.Time.Time)
}

// AddLastDay sums up the passes of the last 24 hours, unless the queue cannot be read, which the report says already.
func (r *Report) AddLastDay(q *queue.Queue) {
	if summary, err := passes.LastDay(q, r.Time.Time); err == nil {
		r.LastDay = &summary
	}
}

// newsLines have the latest news of the last 24 hours.
func (r *Report) newsLines() (lines []string) {
	const most = 5
	for _, news := range r.News {
		if r.Time.Sub(news.Time.Time) < 24*time.Hour {
			lines = append(lines, news.Text)
		}
	}
	if len(lines) > most {
		lines = append(lines[len(lines)-most:], fmt.Sprintf(`%d more are in "sidsd status --json"`, len(lines)-most))
	}
	return lines
}
