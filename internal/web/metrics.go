package web

import (
	"net/http"
	"strconv"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/passes/experience"
	"github.com/sidsd/sidsd/internal/support/display"
)

var destinationStates = []forward.State{
	forward.StateIdle, forward.StateDelivering, forward.StateRejecting, forward.StateUnavailable, forward.StateMisconfigured, status.Removed, status.Unconfirmed,
}

func metrics(report func() *status.Report, tallies func() []experience.Tally) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{report, tallies})
	// Compressing so little would cost a small computer more than it saves.
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{DisableCompression: true, ErrorHandling: promhttp.ContinueOnError})
}

// A collector turns a report and the satellites' tallies into metrics.
type collector struct {
	report  func() *status.Report
	tallies func() []experience.Tally
}

// Describe names nothing, so that registering reads no database.
func (collector) Describe(chan<- *prometheus.Desc) {}

// Collect implements prometheus.Collector.
func (c collector) Collect(out chan<- prometheus.Metric) {
	r, m := c.report(), series{out: out}
	m.with("version", r.Version).with("station", r.Station).gauge("info", "Always 1.", 1)
	m.moment("start_time_seconds", "When the daemon started.", r.Started)
	m.gauge("problems", "Problems that need a person.", float64(len(r.Problems)))
	m.flag("clock_trusted", "Whether the clock is believed.", r.Clock.Trusted)
	m.flag("storage_failing", "Whether the queue's disk is failing.", r.Storage.Error != "")
	m.gauge("storage_bytes", "Size of the database.", float64(r.Storage.Bytes))
	m.gauge("storage_memory_frames", "Frames that are only in memory.", float64(r.Storage.InMemory))
	m.counter("storage_lost_frames_total", "Frames lost undelivered while the disk was failing.", int64(r.Storage.Lost))
	for _, reason := range intake.Holds {
		m.with("reason", string(reason)).gauge("held_frames", "Frames that are not forwarded.", float64(r.Held[reason]))
	}
	for _, s := range r.Sources {
		m := m.with("source", s.Name)
		m.flag("source_connected", "Whether the TNC is connected.", s.Connected)
		m.counter("source_frames_total", "Frames heard.", s.Frames)
		m.counter("source_damaged_frames_total", "Frames that arrived damaged.", s.Damaged)
		m.moment("source_last_frame_timestamp_seconds", "When the last frame was heard.", s.LastFrame)
		if s.Follow != nil {
			m.following(s.Follow)
		}
	}
	for _, d := range r.Destinations {
		m := m.with("destination", d.Name)
		for _, state := range destinationStates {
			m.with("state", string(state)).flag("destination_state", "Whether the destination is in this state.", d.State == state)
		}
		m.gauge("destination_waiting_frames", "Frames still to be sent.", float64(d.Waiting))
		m.gauge("destination_rejected_frames", "Frames that the server refused.", float64(d.Rejected))
		m.counter("destination_delivered_total", "Attempts that delivered a frame.", d.Delivered)
		m.counter("destination_failed_total", "Attempts that did not.", d.Failed)
		m.moment("destination_oldest_timestamp_seconds", "When the oldest frame that it is owed was heard.", d.Oldest)
	}
	for _, s := range r.Satellites {
		m.with("satellite", s.Name).with("norad", strconv.Itoa(s.NORAD)).moment("elements_epoch_timestamp_seconds", "Epoch of the elements in use.", s.Epoch)
	}
	for _, t := range c.tallies() {
		m.with("satellite", t.Name).with("norad", strconv.Itoa(t.NORAD)).tally(&t)
	}
}

func (s series) tally(t *experience.Tally) {
	s.counter("satellite_frames_total", "Frames heard.", t.Frames)
	s.moment("satellite_last_heard_timestamp_seconds", "When its last frame was heard.", display.Time{Time: t.LastHeard})
	for _, outcome := range passes.Outcomes {
		s.with("outcome", string(outcome)).counter("satellite_passes_total", "Passes that have ended.", t.Passes[outcome])
	}
}

func (s series) following(f *status.Follow) {
	s.flag("source_following", "Whether it is following a satellite.", f.State == passes.Following)
	if f.Rig != nil && f.Rig.Error != nil {
		s.gauge("source_tuning_error_hertz", "The rig's frequency less the satellite's.", float64(*f.Rig.Error))
	}
	if f.Antenna != nil && f.Antenna.Error != nil {
		s.gauge("source_pointing_error_degrees", "The angle between antenna and satellite.", *f.Antenna.Error)
	}
}

// series sends metrics that share some labels.
type series struct {
	out           chan<- prometheus.Metric
	names, values []string
}

func (s series) with(name, value string) series {
	return series{s.out, append([]string{name}, s.names...), append([]string{value}, s.values...)}
}

func (s series) send(kind prometheus.ValueType, name, help string, value float64) {
	description := prometheus.NewDesc("sidsd_"+name, help, s.names, nil)
	metric, err := prometheus.NewConstMetric(description, kind, value, s.values...)
	if err != nil {
		metric = prometheus.NewInvalidMetric(description, err)
	}
	s.out <- metric
}

func (s series) gauge(name, help string, value float64) {
	s.send(prometheus.GaugeValue, name, help, value)
}

func (s series) counter(name, help string, value int64) {
	s.send(prometheus.CounterValue, name, help, float64(value))
}

func (s series) flag(name, help string, set bool) {
	value := 0.0
	if set {
		value = 1
	}
	s.gauge(name, help, value)
}

// moment leaves out a time that is not known, which as zero would read as 1970.
func (s series) moment(name, help string, t display.Time) {
	if !t.IsZero() {
		s.gauge(name, help, float64(t.UnixMilli())/1000)
	}
}
