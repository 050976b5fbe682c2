// Package history answers for a satellite's telemetry over time, on a station and
// on a receiver. It decodes the stored frames for each request and keeps nothing,
// so a corrected definition corrects the past. docs/api.md has the routes.
package history

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"net/http"
	"runtime"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/support/api"
	"github.com/sidsd/sidsd/internal/telemetry/decoders"
)

// The routes.
const (
	Prefix  = "/api/telemetry/"
	CSVPath = Prefix + "csv"
)

const (
	maxFields                = 32
	defaultPoints, maxPoints = 500, 2000
	maxRequests              = 32 // in progress
	maxCores                 = 2
	// timeLimit ends the search for a chart or the latest values. The answer has what was found by then.
	timeLimit = 5 * time.Second
)

// A Source has stored frames, and knows how to decode them.
type Source interface {
	// Satellites lists those that have frames, the likeliest to be wanted first.
	Satellites(ctx context.Context) ([]Satellite, error)
	Decoder(norad int) decoders.Choice
	// Frames yields pages, each of bounded size and cost, which the caller may keep.
	// A page can be empty. Nothing is locked between pages.
	Frames(ctx context.Context, span Span) iter.Seq2[[]Frame, error]
}

// A Satellite is one that can be chosen.
type Satellite struct {
	NORAD int    `json:"norad"`
	Name  string `json:"name,omitzero"`
}

// A Span selects a satellite's frames.
type Span struct {
	NORAD        int
	Since, Until time.Time // heard at or after, and before; zero for no limit
	NewestFirst  bool
}

// A Frame is all that decoding needs of a stored one.
type Frame struct {
	Time time.Time
	Data []byte
}

// Pages converts a store's own pages.
func Pages[T ~struct {
	Time time.Time
	Data []byte
}](pages iter.Seq2[[]T, error]) iter.Seq2[[]Frame, error] {
	return func(yield func([]Frame, error) bool) {
		pages(func(page []T, err error) bool {
			frames := make([]Frame, len(page))
			for i := range page {
				frames[i] = Frame(page[i])
			}
			return yield(frames, err)
		})
	}
}

// A Reader answers the routes and the pages, within the same limits.
type Reader struct {
	source    Source
	log       *zap.Logger
	timeLimit time.Duration
	requests  chan struct{}
	cores     cores
}

// NewReader returns the reader of a source.
func NewReader(source Source, log *zap.Logger) *Reader {
	return &Reader{
		source: source, log: log, timeLimit: timeLimit,
		requests: make(chan struct{}, maxRequests), cores: make(cores, min(runtime.GOMAXPROCS(0), maxCores)),
	}
}

// Handle adds the routes to mux.
func (h *Reader) Handle(mux *http.ServeMux) {
	mux.Handle("GET "+Prefix+"satellites", h.route(h.satellites))
	mux.Handle("GET "+Prefix+"latest", h.route(h.latest, "norad", "since", "until"))
	mux.Handle("GET "+Prefix+"series", h.route(h.series, "norad", "fields", "since", "until", "points"))
	mux.Handle("GET "+CSVPath, h.route(h.csv, "norad", "fields", "since", "until"))
}

// route takes a function that returns an error only if it has not begun to answer.
func (h *Reader) route(
	answer func(http.ResponseWriter, *http.Request, query) error, parameters ...string,
) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		leave, err := h.admit()
		if err != nil {
			api.Busy(w, "requests for telemetry")
			return
		}
		defer leave()
		q, err := parseQuery(r.URL.RawQuery, parameters)
		if err == nil {
			err = answer(w, r, q)
		}
		if err != nil {
			api.Fail(w, r, h.log, err)
		}
	}
}

type satelliteList struct {
	Satellites []Satellite `json:"satellites"`
}

func (h *Reader) satellites(w http.ResponseWriter, r *http.Request, _ query) error {
	satellites, err := h.source.Satellites(r.Context())
	if err == nil {
		api.Reply(w, http.StatusOK, satelliteList{append([]Satellite{}, satellites...)})
	}
	return err
}

type query struct {
	Span
	fields []string
	points int
	frames int // the most to read; 0 for no limit
}

func parseQuery(raw string, known []string) (query, error) {
	q := query{points: defaultPoints}
	err := api.ParseQuery(raw, known, func(name, value string) (err error) {
		switch name {
		case "norad":
			q.NORAD, err = api.ParseCount(value, math.MaxInt32)
		case "points":
			q.points, err = api.ParseCount(value, maxPoints)
		case "since":
			q.Since, err = api.ParseTime(value)
		case "until":
			q.Until, err = api.ParseTime(value)
		case "fields":
			q.fields, err = parseFields(value)
		}
		return err
	})
	switch {
	case err != nil:
		return q, err
	case q.NORAD == 0 && slices.Contains(known, "norad"):
		return q, api.Refuse("norad", "it is missing; give the satellite's id")
	case q.fields == nil && slices.Contains(known, "fields"):
		return q, api.Refuse("fields", "it is missing; give names from "+Prefix+"latest, with commas between them")
	}
	return q, api.CheckRange(q.Since, q.Until)
}

func parseFields(text string) (names []string, err error) {
	for name := range strings.SplitSeq(text, ",") {
		switch name = strings.TrimSpace(name); {
		case name == "":
			return nil, errors.New("a name is empty; write them like a,b")
		case len(names) == maxFields:
			return nil, fmt.Errorf("give at most %d", maxFields)
		case !slices.Contains(names, name):
			names = append(names, name)
		}
	}
	return names, nil
}
