// Package receiver is the operator's end of SiDS: an HTTP server that checks
// submissions, and acknowledges each once it is stored.
package receiver

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/internal/support/logging"
	"github.com/sidsd/sidsd/internal/telemetry/history"
	"github.com/sidsd/sidsd/internal/web"
)

// Path is where submissions are always taken.
const Path = "/sids"

const (
	// maxHead fits a frame of 64 KiB in a URL, with "%20" between its bytes.
	maxHead = 384 << 10
	// answerTime is added to Options.Timeout, and outlasts the store's time limit.
	answerTime = 30 * time.Second
	stopGrace  = 5 * time.Second
	// An open page asks every two seconds, and loads five files at first.
	pageRate, pageBurst = 10, 100
)

// Options say what a Server accepts.
type Options struct {
	Paths      []string // besides Path; see CheckPath
	Strict     bool     // hold to the convention's script
	Satellites []int    // empty for any; one id of a satellite stands for all its aliases
	Tokens     Tokens   // empty if none is needed
	Proxies    []netip.Prefix
	Decoders   web.Decoders
	Names      map[int]string // of satellites, for the page

	Rate          float64 // submissions a second from each client; 0 lifts the page's limit too
	Burst         int
	LimitLoopback bool // otherwise loopback peers are exempt, unless they are Proxies

	MaxConnections int           // in all; see connectionCaps
	MaxBody        int64         // bytes
	Timeout        time.Duration // for a request to arrive
}

// A Server takes submissions, and serves the page, the API and the metrics.
type Server struct {
	options Options
	db      *store.Store
	log     *zap.Logger
	paths   map[string]bool // without a final slash
	pages   http.Handler
	counts  *counters

	submitLimit, pageLimit   *limiter
	submissions, answers     *quota
	exports, charts          *quota
	storage, refusals, drops *logging.Throttle
	proxyAdvice              sync.Once
}

// New returns a server, which is good for one call of Serve.
func New(db *store.Store, options Options, log *zap.Logger) *Server {
	s := &Server{
		options: options, db: db, log: log, paths: map[string]bool{Path: true},
		counts:  newCounters(newSatelliteMetrics(db, options)),
		storage: logging.NewThrottle(log), refusals: logging.NewThrottle(log), drops: logging.NewThrottle(log),
		submissions: newQuota(connectionCaps(options.MaxConnections)),
		answers:     newQuota(answerCaps), exports: newQuota(exportCaps), charts: newQuota(chartCaps),
	}
	for _, path := range options.Paths {
		s.paths[strings.TrimSuffix(path, "/")] = true
	}
	if options.Rate > 0 {
		s.submitLimit, s.pageLimit = newLimiter(options.Rate, options.Burst), newLimiter(pageRate, pageBurst)
	}
	// While the database is away, every reader causes the same line.
	sampled := log.WithOptions(zap.WrapCore(func(core zapcore.Core) zapcore.Core {
		return zapcore.NewSamplerWithOptions(core, 5*time.Minute, 1, 0)
	}))
	s.pages = web.Receiver{
		Names: options.Names, Decoders: options.Decoders, NeedsToken: len(options.Tokens) > 0,
	}.Handler(db, sampled)
	return s
}

// CheckPath says why submissions cannot be taken at a path.
func CheckPath(path string) error {
	taken := []string{"", "/metrics", "/healthz", "/api/frames", "/api/stats", "/api/page", "/api/export"}
	switch {
	case !strings.HasPrefix(path, "/") || strings.ContainsAny(path, "?#%"):
		return fmt.Errorf("%q is not a plain path; "+
			"write it like /uwe/report_frame.php, without host, query or escapes", path)
	case slices.Contains(taken, strings.TrimSuffix(path, "/")) || strings.HasPrefix(path, "/assets/"):
		return fmt.Errorf("%q belongs to the receiver's own pages; choose another path", path)
	}
	return nil
}

// Serve answers on listener until ctx ends, and then gives the requests in
// progress five seconds to finish.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	defer s.storage.Close()
	defer s.refusals.Close()
	defer s.drops.Close()
	errorLog, _ := zap.NewStdLogAt(s.log, zap.DebugLevel) // It fails only for an unknown level.
	server := &http.Server{
		Handler: http.HandlerFunc(s.route), ErrorLog: errorLog, MaxHeaderBytes: maxHead,
		ReadTimeout: s.options.Timeout, WriteTimeout: s.options.Timeout + answerTime, IdleTimeout: 2 * time.Minute,
	}
	defer server.Close()
	ended := make(chan error, 1)
	capped := &cappedListener{
		Listener: listener, caps: connectionCaps(s.options.MaxConnections), peer: s.peer, dropped: s.dropped,
		open: map[*cappedConn]bool{}, used: usage{},
	}
	go func() { ended <- server.Serve(capped) }()
	select {
	case err := <-ended:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopGrace)
	defer cancel()
	if errors.Is(server.Shutdown(grace), context.DeadlineExceeded) {
		s.log.Info("cutting off the requests that are still unfinished; none of them was acknowledged")
	}
	if err := <-ended; !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

func (s *Server) dropped(from client) {
	s.counts.dropped.Inc()
	s.drops.Event(zap.InfoLevel, "dropped a connection from %v, as too many are open; "+
		"if that is your proxy, name it in --trusted-proxy, or else raise --max-connections", from.address)
}

func (s *Server) route(w http.ResponseWriter, r *http.Request) {
	from := s.identify(r)
	if s.paths[strings.TrimSuffix(r.URL.Path, "/")] {
		s.submit(w, r, from)
		return
	}
	if refused := s.pageLimit.admit(from, w.Header()); refused != nil {
		s.counts.pagesLimited.Inc()
		refused.send(w)
		return
	}
	switch path := r.URL.Path; {
	case path == "/metrics":
		s.counts.handler.ServeHTTP(w, r)
	case path == "/healthz":
		s.health(w, r)
	case path == "/api/export", path == history.CSVPath:
		s.answerWithin(s.exports, "exports", w, r, from)
	case strings.HasPrefix(path, history.Prefix), strings.HasPrefix(path, "/satellites/"):
		s.answerWithin(s.charts, "requests for telemetry", w, r, from)
	case strings.HasPrefix(path, "/assets/"):
		s.pages.ServeHTTP(w, r)
	default:
		s.answerWithin(s.answers, "requests", w, r, from)
	}
}

func (s *Server) answerWithin(q *quota, what string, w http.ResponseWriter, r *http.Request, from client) {
	if !q.take(from) {
		s.counts.pagesLimited.Inc()
		web.Busy(w, r, what)
		return
	}
	defer q.release(from)
	s.pages.ServeHTTP(w, r)
}

func (s *Server) health(w http.ResponseWriter, r *http.Request) {
	if err := s.db.Ping(r.Context()); err != nil {
		s.storageFailed(w, r, err).send(w)
		return
	}
	plain(w, http.StatusOK, "OK")
}

func plain(w http.ResponseWriter, status int, text string) {
	header := w.Header()
	header.Set("Content-Type", "text/plain; charset=utf-8")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Cache-Control", "no-store") // A cached OK would acknowledge a GET that never came.
	w.WriteHeader(status)
	_, _ = io.WriteString(w, text) // It fails only if the client has gone.
}
