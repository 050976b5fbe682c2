// Package view shows frames, times and frequencies the same way in every
// command, log line and API.
package view

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/internal/textfile"
)

// A Time is RFC 3339 in UTC, to the millisecond.
type Time struct{ time.Time }

func (t Time) String() string { return t.UTC().Format("2006-01-02T15:04:05.000Z") }

// MarshalJSON keeps the trailing zeros that time.Time would trim.
func (t Time) MarshalJSON() ([]byte, error) { return json.Marshal(t.String()) }

// A Frame is a record as JSON. What is not known is left out.
type Frame struct {
	ID          int64       `json:"id,omitzero"`
	Time        Time        `json:"time"`
	Approximate bool        `json:"approximate,omitzero"`
	NORAD       int         `json:"norad,omitzero"`
	Satellite   string      `json:"satellite,omitzero"`
	Station     string      `json:"station"`
	Latitude    float64     `json:"latitude"`
	Longitude   float64     `json:"longitude"`
	Source      string      `json:"source"`
	Replayed    bool        `json:"replayed,omitzero"`
	Port        int         `json:"tnc_port"`
	Frequency   int64       `json:"frequency,omitzero"`
	Azimuth     *float64    `json:"azimuth,omitzero"`
	Elevation   *float64    `json:"elevation,omitzero"`
	Hex         string      `json:"frame"`
	State       queue.State `json:"state"`
	Held        queue.Hold  `json:"held,omitzero"`
	Detail      string      `json:"detail,omitzero"`
	Boot        string      `json:"boot,omitzero"`
	Deliveries  []Delivery  `json:"deliveries,omitempty"`
}

// A Delivery is a frame's standing with one destination, as JSON.
type Delivery struct {
	Destination string      `json:"destination"`
	State       queue.State `json:"state"`
	Attempts    int         `json:"attempts"`
	LastError   string      `json:"last_error,omitzero"`
}

// NewFrame returns the view of a record.
func NewFrame(r *queue.Record) Frame {
	frame := Frame{
		ID: r.ID, Time: Time{r.Time}, Approximate: r.Approximate, NORAD: r.NORAD, Satellite: r.Satellite,
		Station: r.Callsign, Latitude: r.Latitude, Longitude: r.Longitude,
		Source: r.Origin, Replayed: r.Replayed, Port: r.Port, Frequency: r.Frequency,
		Hex: fmt.Sprintf("%X", r.Data), State: r.State(), Held: r.Held, Detail: r.Detail, Boot: r.Stamp.Boot,
	}
	if p := r.Pointing; p != nil {
		frame.Azimuth, frame.Elevation = new(Hundredths(math.Mod(Hundredths(p.Azimuth)+360, 360))), new(Hundredths(p.Elevation))
	}
	for _, delivery := range r.Deliveries {
		frame.Deliveries = append(frame.Deliveries, Delivery(delivery))
	}
	return frame
}

// Hundredths rounds an angle as it is sent.
func Hundredths(degrees float64) float64 {
	if rounded := math.Round(degrees*100) / 100; rounded != 0 {
		return rounded
	}
	return 0 // never -0
}

// Megahertz writes a frequency to the hertz.
func Megahertz(hertz int64) string {
	return strconv.FormatFloat(float64(hertz)/1e6, 'f', 6, 64) + " MHz"
}

// Count writes a number with its noun, such as "1 frame" or "2 frames".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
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

// Prospect is Fate for a record that a dry run has labelled.
func Prospect(r *queue.Record) string {
	owed := queue.Record{Deliveries: slices.DeleteFunc(slices.Clone(r.Deliveries), func(d queue.Delivery) bool { return d.State == queue.Delivered })}
	if len(owed.Deliveries) == 0 {
		return Fate(r)
	}
	return "would go to " + Destinations(&owed)
}

// Fate says in one line what has become of a record.
func Fate(r *queue.Record) string {
	switch r.State() {
	case queue.Held:
		return textfile.Printable(fmt.Sprintf("held (%s): %s", r.Held, r.Detail), 300)
	case queue.Stored:
		return "stored only: its satellite has no destination"
	default:
	}
	parts := make([]string, len(r.Deliveries))
	for i, d := range r.Deliveries {
		parts[i] = d.Destination + ": " + string(d.State)
		if d.State != queue.Delivered && d.LastError != "" {
			parts[i] += fmt.Sprintf(" after %s (%s)", Count(d.Attempts, "attempt"), d.LastError)
		}
	}
	return textfile.Printable(strings.Join(parts, "; "), 2000)
}

// Span writes a length of time to its two largest units, such as "3h 20m".
func Span(d time.Duration) string {
	const day = 24 * time.Hour
	switch d = d.Round(time.Second); {
	case d >= day:
		return fmt.Sprintf("%dd %dh", d/day, d%day/time.Hour)
	case d >= time.Hour:
		return fmt.Sprintf("%dh %dm", d/time.Hour, d%time.Hour/time.Minute)
	case d >= time.Minute:
		return fmt.Sprintf("%dm %ds", d/time.Minute, d%time.Minute/time.Second)
	}
	return fmt.Sprintf("%ds", d/time.Second)
}
