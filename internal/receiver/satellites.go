package receiver

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/sidsd/sidsd/internal/receiver/store"
)

// scrapeTime bounds the wait for the database, well within the ten seconds that Prometheus gives a scrape.
const scrapeTime = 2 * time.Second

var (
	satelliteFrames = prometheus.NewDesc("sidsd_receiver_satellite_frames_total",
		"Frames stored of a satellite, by all instances.", []string{"norad"}, nil)
	satelliteStations = prometheus.NewDesc("sidsd_receiver_satellite_stations",
		"Stations that have sent frames of a satellite.", []string{"norad"}, nil)
	satelliteHeard = prometheus.NewDesc("sidsd_receiver_satellite_last_frame_time_seconds",
		"When a satellite's latest frame was heard.", []string{"norad"}, nil)
)

// satelliteMetrics are read from the database, so they outlast a restart and are
// the same on every instance. Senders choose the ids, so only the busiest
// satellites have them, and those that the operator named.
type satelliteMetrics struct {
	db    *store.Store
	named []int
	turn  chan struct{} // Scrapes read one at a time, to leave the pages their connections.
}

func newSatelliteMetrics(db *store.Store, options Options) *satelliteMetrics {
	named := slices.Concat(options.Satellites,
		slices.Collect(maps.Keys(options.Decoders)), slices.Collect(maps.Values(db.Aliases())))
	return &satelliteMetrics{db: db, named: named, turn: make(chan struct{}, 1)}
}

func (*satelliteMetrics) Describe(descriptions chan<- *prometheus.Desc) {
	descriptions <- satelliteFrames
	descriptions <- satelliteStations
	descriptions <- satelliteHeard
}

// Collect gives nothing while the database fails, which is when the other metrics matter most.
func (m *satelliteMetrics) Collect(metrics chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), scrapeTime)
	defer cancel()
	select {
	case m.turn <- struct{}{}:
		defer func() { <-m.turn }()
	case <-ctx.Done():
		return
	}
	satellites, err := m.db.Coverage(ctx, m.named)
	if err != nil {
		return
	}
	for _, s := range satellites {
		norad := strconv.Itoa(s.NORAD)
		report := func(what *prometheus.Desc, kind prometheus.ValueType, value int64) {
			if metric, err := prometheus.NewConstMetric(what, kind, float64(value), norad); err == nil {
				metrics <- metric
			}
		}
		report(satelliteFrames, prometheus.CounterValue, s.Frames)
		report(satelliteStations, prometheus.GaugeValue, s.Stations)
		if s.Frames > 0 {
			report(satelliteHeard, prometheus.GaugeValue, s.Last.Unix())
		}
	}
}
