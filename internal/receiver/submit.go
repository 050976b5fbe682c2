package receiver

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/sids"
	"github.com/sidsd/sidsd/internal/receiver/store"
)

// A refusal is any answer but OK.
type refusal struct {
	status  int
	outcome outcome
	reason  string
}

func (r *refusal) send(w http.ResponseWriter) { plain(w, r.status, "Error: "+r.reason) }

func badRequest(reason string) *refusal { return &refusal{http.StatusBadRequest, malformed, reason} }

func (s *Server) submit(w http.ResponseWriter, r *http.Request, from client) {
	arrived := time.Now()
	var frame store.Frame
	var refused *refusal
	if s.submissions.take(from) {
		defer s.submissions.release(from)
		frame, refused = s.examine(w, r, from)
	} else {
		refused = crowdedOut(w)
	}
	if refused != nil {
		s.refusals.Event(zap.InfoLevel, "refused a submission from %v with %d: %s",
			from.address, refused.status, refused.reason)
	} else {
		frame.Received, frame.Address = arrived, from.address.String()
		refused = s.commit(w, r, frame)
	}
	if refused != nil {
		s.counts.add(refused.outcome)
		refused.send(w)
		return
	}
	plain(w, http.StatusOK, "OK")
}

// crowdedOut refuses a submission because its client has too many in progress.
func crowdedOut(w http.ResponseWriter) *refusal {
	// Otherwise net/http would wait for the rest of the body before it answers.
	_ = http.NewResponseController(w).SetReadDeadline(time.Now())
	w.Header().Set("Connection", "close")
	w.Header().Set("Retry-After", "5")
	return &refusal{
		http.StatusTooManyRequests, limited, "too many of your submissions are in progress; send fewer at once",
	}
}

// examine applies the rate limit first, so that it bounds guesses at a token too.
func (s *Server) examine(w http.ResponseWriter, r *http.Request, from client) (store.Frame, *refusal) {
	if refused := s.submitLimit.admit(from, w.Header()); refused != nil {
		return store.Frame{}, refused
	}
	if r.Method != http.MethodGet && r.Method != http.MethodPost {
		w.Header().Set("Allow", "GET, POST")
		return store.Frame{}, &refusal{http.StatusMethodNotAllowed, malformed, "use GET or POST"}
	}
	if !s.options.Tokens.allow(r.Header.Get("Authorization")) {
		w.Header().Set("WWW-Authenticate", "Token, Bearer")
		return store.Frame{}, &refusal{http.StatusUnauthorized, unauthorized,
			`the token is missing or wrong; ask this server's operator for one, and send "Authorization: Token KEY"`}
	}
	form, ignoredBody, refused := readForm(w, r, s.options.MaxBody)
	if refused != nil {
		return store.Frame{}, refused
	}
	decode := sids.Decode
	if s.options.Strict {
		decode = sids.DecodeStrict
	}
	got, err := decode(form)
	switch {
	case err != nil && ignoredBody:
		return store.Frame{}, badRequest(err.Error() + "; the body was ignored: send it as " +
			formType + " or " + multipartType)
	case err != nil:
		return store.Frame{}, badRequest(err.Error())
	case !s.collects(got.NORAD):
		return store.Frame{}, &refusal{
			http.StatusBadRequest, unlisted,
			fmt.Sprintf("field noradID is %d, a satellite that this server does not collect", got.NORAD),
		}
	}
	return store.Frame{
		NORAD: got.NORAD, Station: got.Callsign, Time: got.Time,
		Data: got.Data, Latitude: got.Latitude, Longitude: got.Longitude,
		Port: got.Port, Azimuth: got.Azimuth, Elevation: got.Elevation,
		Frequency: got.Frequency, Version: got.Software, Extra: got.Extra,
	}, nil
}

func (s *Server) collects(norad int) bool {
	listed := func(id int) bool { return slices.Contains(s.options.Satellites, id) }
	return len(s.options.Satellites) == 0 || slices.ContainsFunc(s.db.Aliases().IDs(norad), listed)
}

func (s *Server) commit(w http.ResponseWriter, r *http.Request, frame store.Frame) *refusal {
	// A client may close its sending half and still wait for the answer, which
	// net/http takes for its leaving. The store bounds the wait itself.
	r = r.WithContext(context.WithoutCancel(r.Context()))
	isNew, err := s.db.Add(r.Context(), frame)
	switch {
	case errors.Is(err, store.ErrInvalid):
		return badRequest(err.Error())
	case err != nil:
		return s.storageFailed(w, r, err)
	case !isNew:
		s.counts.add(repeated)
		return nil
	}
	s.counts.add(stored)
	s.counts.commit.Observe(time.Since(frame.Received).Seconds())
	if s.counts.failing.Swap(false) {
		s.storage.State("working", zap.InfoLevel, "frames are being stored again")
	}
	if s.log.Level() == zap.DebugLevel {
		s.log.Debug(fmt.Sprintf("stored %d bytes of satellite %d from %q", len(frame.Data), frame.NORAD, frame.Station))
	}
	return nil
}

// storageFailed keeps the cause for the log, as it may name a host or a path.
func (s *Server) storageFailed(w http.ResponseWriter, r *http.Request, err error) *refusal {
	if r.Context().Err() == nil {
		s.counts.failing.Store(true)
		s.storage.State("failing", zap.ErrorLevel,
			"cannot store frames: %v; stations are told to try again. Check the database and its disk", err)
	}
	w.Header().Set("Retry-After", "5")
	return &refusal{http.StatusServiceUnavailable, unavailable, "storage is unavailable; try again later"}
}
