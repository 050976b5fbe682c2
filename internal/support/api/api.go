// Package api has what the JSON routes have in common: strict parameters, and the
// form of an answer and of a refusal.
package api

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/support/escape"
)

// A Refusal is an error that the client may see.
type Refusal struct {
	Message   string `json:"error"`
	Parameter string `json:"parameter,omitzero"`
}

func (r *Refusal) Error() string { return r.Message }

// Refuse blames a parameter.
func Refuse(parameter, reason string) error {
	parameter = escape.Printable(parameter, 40)
	return &Refusal{Message: parameter + ": " + reason, Parameter: parameter}
}

// ParseQuery calls set for each parameter. It ignores nothing, since a mistyped
// filter would select every frame. Its error is a Refusal.
func ParseQuery(raw string, known []string, set func(name, value string) error) error {
	values, err := url.ParseQuery(raw)
	if err != nil {
		return misencoded(raw)
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		switch {
		case !slices.Contains(known, name):
			return Refuse(name, "no such parameter; this route takes "+cmp.Or(strings.Join(known, ", "), "none"))
		case len(values[name]) > 1:
			return Refuse(name, "give it only once")
		case values.Get(name) == "":
			return Refuse(name, "it is empty; give a value or leave it out")
		}
		if err := set(name, values.Get(name)); err != nil {
			return Refuse(name, err.Error())
		}
	}
	return nil
}

func misencoded(raw string) error {
	for pair := range strings.SplitSeq(raw, "&") {
		if _, err := url.ParseQuery(pair); err != nil {
			name, _, _ := strings.Cut(pair, "=")
			return Refuse(name, "it is not URL-encoded; write % as %25 and ; as %3B")
		}
	}
	return &Refusal{Message: "there are too many parameters"}
}

// ParseCount reads a whole number from 1 to most.
func ParseCount(text string, most int) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > most {
		return 0, fmt.Errorf("write a whole number from 1 to %d", most)
	}
	return n, nil
}

// ParseTime reads RFC 3339, or a date.
func ParseTime(text string) (time.Time, error) {
	text = strings.ReplaceAll(text, " ", "+") // An offset's unescaped + arrives as a space.
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		// Year 1 is the zero time, which a filter takes for no limit.
		if t, err := time.Parse(layout, text); err == nil && t.Year() >= 1900 {
			return t, nil
		}
	}
	return time.Time{}, errors.New("write a time after 1900, such as 2020-04-29T15:01:54Z or 2020-04-29")
}

// CheckRange refuses the parameters since and until if they are the wrong way round.
func CheckRange(since, until time.Time) error {
	if !until.IsZero() && until.Before(since) {
		return Refuse("until", "it is before since; swap them")
	}
	return nil
}

// Reply sends an answer whose length is bounded whatever is stored.
func Reply(w http.ResponseWriter, status int, value any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	text, _ := escape.JSON(value)      // Text, finite numbers and times always encode.
	_, _ = w.Write(append(text, '\n')) // It fails only if the client has gone.
}

// Fail answers with a Refusal, or else says that storage failed. The cause of that
// goes only to the log, as it may name a host or a path.
func Fail(w http.ResponseWriter, r *http.Request, log *zap.Logger, err error) {
	if bad, ok := errors.AsType[*Refusal](err); ok {
		Reply(w, http.StatusBadRequest, bad)
		return
	}
	if r.Context().Err() == nil {
		log.Warn("cannot read the frames", zap.String("route", r.Pattern), zap.Error(err))
	}
	w.Header().Set("Retry-After", "10")
	Reply(w, http.StatusServiceUnavailable, &Refusal{Message: "storage is unavailable; try again later"})
}

// AllowTime gives the client 30 seconds to take the next part of a long answer, and
// sends what has been written. A header that is sent so early gets no Content-Length,
// which for HEAD would be a wrong one.
func AllowTime(w http.ResponseWriter) {
	control := http.NewResponseController(w)
	_ = control.SetWriteDeadline(time.Now().Add(30 * time.Second)) // If it cannot be moved, the server's own stands.
	_ = control.Flush()                                            // A client that has gone fails the next write too.
}

// Abort ends a response so that the client knows it is incomplete. It does not return.
func Abort(w http.ResponseWriter, r *http.Request) {
	// To HTTP/1.0, which some proxies speak, a plain close is the end of the file. A reset is not.
	if !r.ProtoAtLeast(1, 1) {
		if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
			if tcp, ok := conn.(interface{ SetLinger(seconds int) error }); ok {
				_ = tcp.SetLinger(0)
			}
			_ = conn.Close()
		}
	}
	panic(http.ErrAbortHandler) // net/http's signal for this, which it recovers.
}

// Busy refuses a request because too many like it are in progress.
func Busy(w http.ResponseWriter, what string) {
	w.Header().Set("Retry-After", "30")
	Reply(w, http.StatusTooManyRequests, &Refusal{Message: "too many " + what + " are running; try again later"})
}
