package web

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"slices"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/support/api"
)

func (s *stationSite) routes(log *zap.Logger) []route {
	report := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { api.Reply(w, http.StatusOK, s.report()) })
	return append(telemetryRoutes(s.telemetry),
		route{path: "/api/status", summary: "The station's report", answer: status.Report{}, handler: report},
		route{path: "/api/page", summary: "The same as /api/status", answer: status.Report{}, handler: report,
			deprecated: true},
		route{
			path: "/api/passes", summary: "The passes that are over, the latest first", answer: passList{},
			handler:    s.passes(log),
			parameters: passParameters,
		},
		route{path: "/metrics", summary: "The report for Prometheus", media: plainText,
			handler: metrics(s.report, s.station.Tallies)},
		route{path: "/healthz", summary: "OK, or 503 with the reason", media: plainText,
			handler: http.HandlerFunc(s.health)},
		actionRoute[struct{}, control.PauseResult]("/api/follow/pause", "Pause the following",
			s.act(s.setPaused(true), "")),
		actionRoute[struct{}, control.PauseResult]("/api/follow/resume", "Resume the following",
			s.act(s.setPaused(false), "")),
		actionRoute[struct{}, bool]("/api/reload", "Read the config again", s.act(s.reload, "")),
		actionRoute[control.RetryRequest, int]("/api/queue/retry", "Try waiting and rejected frames now",
			s.act(s.retry, "")),
		actionRoute[control.AssignRequest, control.AssignResult]("/api/queue/assign",
			"Give held frames a satellite or a time, or judge them again", s.act(s.assign, "frames")),
		actionRoute[control.Selection, int]("/api/queue/drop", "Drop frames, which must be named by ids",
			s.act(s.drop, "frames")),
	)
}

// health reads no database, so it answers while the database does not.
func (s *stationSite) health(w http.ResponseWriter, _ *http.Request) {
	err := s.station.Stalled()
	if failure := s.station.Queue().Health().Err; err == nil && failure != nil {
		err = fmt.Errorf("storage: %w", failure)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, _ = io.WriteString(w, "OK")
}

// A passList is the answer of /api/passes. Its JSON fields are a promise.
type passList struct {
	Passes []passes.Past `json:"passes"`
	Next   *string       `json:"next"`
}

var passParameters = []string{"norad", "source", "outcome", "since", "until", "limit", "cursor"}

func (s *stationSite) passes(log *zap.Logger) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var query passes.Query
		var before queue.Bookmark
		limit := defaultLimit
		err := api.ParseQuery(r.URL.RawQuery, passParameters, func(name, value string) (err error) {
			switch name {
			case "norad":
				query.NORAD, err = api.ParseCount(value, math.MaxInt32)
			case "limit":
				limit, err = api.ParseCount(value, maxLimit)
			case "since":
				query.Since, err = api.ParseTime(value)
			case "until":
				query.Until, err = api.ParseTime(value)
			case "source":
				query.Source = value
			case "outcome":
				if query.Outcome = passes.Outcome(value); !slices.Contains(passes.Outcomes, query.Outcome) {
					err = errors.New("write heard, undecoded, silent or missed")
				}
			case "cursor":
				if before = parseBookmark(value); before.ID == 0 {
					err = errors.New(`give the "next" of an earlier answer`)
				}
			}
			return err
		})
		answer := passList{}
		if err = cmp.Or(err, api.CheckRange(query.Since, query.Until)); err == nil {
			answer.Passes, before, err = s.pastPasses(query, before, limit)
		}
		if err != nil {
			api.Fail(w, r, log, err)
			return
		}
		if answer.Passes = append([]passes.Past{}, answer.Passes...); before.ID != 0 {
			answer.Next = new(bookmarkText(before))
		}
		api.Reply(w, http.StatusOK, answer)
	}
}
