package receiver

import (
	"fmt"
	"net/http"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/sidsd/sidsd/internal/support/version"
)

// An outcome is what became of a submission.
type outcome int

const (
	stored outcome = iota
	repeated
	malformed
	unlisted
	unauthorized
	limited
	incomplete
	unavailable
	outcomes
)

var outcomeNames = [outcomes]string{
	"stored", "repeated", "malformed", "unlisted", "unauthorized", "limited", "incomplete", "unavailable",
}

// counters have no label that a sender chooses, so they stay few and give nothing away.
type counters struct {
	submissions  [outcomes]atomic.Int64
	failing      atomic.Bool
	commit       prometheus.Histogram
	pagesLimited prometheus.Counter
	dropped      prometheus.Counter
	handler      http.Handler
}

func newCounters(satellites prometheus.Collector) *counters {
	registry := prometheus.NewRegistry()
	_ = registry.Register(satellites) // It fails only for a name that is taken.
	c := &counters{handler: promhttp.HandlerFor(registry, promhttp.HandlerOpts{DisableCompression: true})}
	with := promauto.With(registry)
	for o, name := range outcomeNames {
		with.NewCounterFunc(prometheus.CounterOpts{
			Name: "sidsd_receiver_submissions_total", Help: "Submissions, by what became of them.",
			ConstLabels: prometheus.Labels{"outcome": name},
		}, func() float64 { return float64(c.submissions[o].Load()) })
	}
	c.commit = with.NewHistogram(prometheus.HistogramOpts{
		Name: "sidsd_receiver_commit_seconds", Help: "Time from a new frame's arrival to its commit.",
	})
	c.pagesLimited = with.NewCounter(prometheus.CounterOpts{
		Name: "sidsd_receiver_pages_limited_total", Help: "Other requests that got 429.",
	})
	c.dropped = with.NewCounter(prometheus.CounterOpts{
		Name: "sidsd_receiver_connections_dropped_total",
		Help: "Connections that were dropped to make room for others.",
	})
	failing := prometheus.GaugeOpts{
		Name: "sidsd_receiver_storage_failing", Help: "Whether storage has failed since a frame was last stored.",
	}
	with.NewGaugeFunc(failing, func() float64 {
		if c.failing.Load() {
			return 1
		}
		return 0
	})
	with.NewGauge(prometheus.GaugeOpts{
		Name: "sidsd_receiver_info", Help: "Always 1.", ConstLabels: prometheus.Labels{"version": version.Number},
	}).Set(1)
	with.NewGauge(prometheus.GaugeOpts{Name: "sidsd_receiver_start_time_seconds", Help: "When the receiver started."}).
		SetToCurrentTime()
	return c
}

func (c *counters) add(o outcome) { c.submissions[o].Add(1) }

// Summary says in one line what has come since the start.
func (s *Server) Summary() string {
	var refused int64
	for o := malformed; o < outcomes; o++ {
		refused += s.counts.submissions[o].Load()
	}
	line := fmt.Sprintf("%d stored, %d repeated, %d refused",
		s.counts.submissions[stored].Load(), s.counts.submissions[repeated].Load(), refused)
	if s.counts.failing.Load() {
		line += "; storage has failed since the last frame"
	}
	return line
}
