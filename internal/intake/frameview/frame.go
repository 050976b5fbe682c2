// Package frameview shows a stored frame the same way in every command, log line
// and API.
package frameview

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
)

// A Frame is a record as JSON. What is not known is left out.
type Frame struct {
	ID              int64        `json:"id,omitzero"`
	Time            display.Time `json:"time"`
	Approximate     bool         `json:"approximate,omitzero"`
	NORAD           int          `json:"norad,omitzero"`
	Satellite       string       `json:"satellite,omitzero"`
	Pass            int64        `json:"pass,omitzero"`
	Station         string       `json:"station"`
	Latitude        float64      `json:"latitude"`
	Longitude       float64      `json:"longitude"`
	Source          string       `json:"source"`
	Replayed        bool         `json:"replayed,omitzero"`
	Port            int          `json:"tnc_port"`
	Frequency       int64        `json:"frequency,omitzero"`
	FrequencySource string       `json:"frequency_source,omitzero"`
	SNR             float64      `json:"snr,omitzero"` // in dB-Hz, from an SDR
	Azimuth         *float64     `json:"azimuth,omitzero"`
	Elevation       *float64     `json:"elevation,omitzero"`
	Hex             string       `json:"frame"`
	State           queue.State  `json:"state"`
	Held            queue.Hold   `json:"held,omitzero"`
	Detail          string       `json:"detail,omitzero"`
	Release         string       `json:"release,omitzero"` // how a person sends a held frame
	Warning         string       `json:"warning,omitzero"`
	Boot            string       `json:"boot,omitzero"`
	Deliveries      []Delivery   `json:"deliveries,omitempty"`
	Evidence        string       `json:"evidence"`
}

// A Delivery is a frame's standing with one destination, as JSON.
type Delivery struct {
	Destination string      `json:"destination"`
	State       queue.State `json:"state"`
	Attempts    int         `json:"attempts"`
	LastError   string      `json:"last_error,omitzero"`
}

// New returns the view of a record.
func New(r *queue.Record) Frame {
	frame := Frame{
		ID: r.ID, Time: display.Time{Time: r.Time}, Approximate: r.Approximate, NORAD: r.NORAD, Satellite: r.Satellite,
		Station: r.Callsign, Latitude: r.Latitude, Longitude: r.Longitude,
		Source: r.Origin, Replayed: r.Replayed, Port: r.Port, Frequency: r.Frequency,
		Hex: fmt.Sprintf("%X", r.Data), State: r.State(), Held: r.Held,
		Boot: r.Stamp.Boot, Evidence: intake.Evidence(r), Pass: r.Pass, FrequencySource: intake.FrequencySource(r),
	}
	frame.SNR = display.Hundredths(intake.Stored(r).SNR)
	if r.Held == "" {
		frame.Warning = r.Detail
	} else {
		frame.Detail, frame.Release = r.Detail, Release(r)
	}
	if p := r.Pointing; p != nil {
		frame.Azimuth, frame.Elevation = new(display.Azimuth(p.Azimuth)), new(display.Hundredths(p.Elevation))
	}
	for _, delivery := range r.Deliveries {
		frame.Deliveries = append(frame.Deliveries, Delivery(delivery))
	}
	return frame
}

// Sender returns the callsign in a frame's AX.25 header, or "" if it has none.
func Sender(data []byte) string {
	header, err := ax25.Parse(data)
	if err != nil {
		return ""
	}
	return header.Source.String()
}

// Destinations lists where a record goes.
func Destinations(r *queue.Record) string {
	names := make([]string, len(r.Deliveries))
	for i, delivery := range r.Deliveries {
		names[i] = delivery.Destination
	}
	return strings.Join(names, ", ")
}

// DryRunOutcome is Outcome for a record that a dry run has labelled.
func DryRunOutcome(r *queue.Record) string {
	delivered := func(d queue.Delivery) bool { return d.State == queue.Delivered }
	owed := queue.Record{Deliveries: slices.DeleteFunc(slices.Clone(r.Deliveries), delivered)}
	if len(owed.Deliveries) == 0 {
		return Outcome(r)
	}
	return "would go to " + Destinations(&owed)
}

// Outcome says in one line what has become of a record.
func Outcome(r *queue.Record) string {
	switch r.State() {
	case queue.Held:
		held := escape.Printable(fmt.Sprintf("held (%s): %s", r.Held, r.Detail), 400)
		if release := Release(r); release != "" {
			held += ". To release it: " + release
		}
		return held
	case queue.Stored:
		return "stored only: its satellite has no destination"
	default:
	}
	parts := make([]string, len(r.Deliveries))
	for i, d := range r.Deliveries {
		parts[i] = d.Destination + ": " + string(d.State)
		if d.State != queue.Delivered && d.LastError != "" {
			parts[i] += fmt.Sprintf(" after %s (%s)", display.Count(d.Attempts, "attempt"), d.LastError)
		}
	}
	return escape.Printable(strings.Join(parts, "; "), 2000)
}
