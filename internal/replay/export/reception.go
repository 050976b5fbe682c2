package export

import (
	"fmt"
	"io"
	"strconv"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/kiss"
)

// A Reception is a frame as a receiver publishes it, under frameview.Frame's names.
// What the station did not send is left out.
type Reception struct {
	ID        int64        `json:"id"`
	Time      display.Time `json:"time"`
	NORAD     int          `json:"norad"`
	Station   string       `json:"station"`
	Latitude  float64      `json:"latitude"`
	Longitude float64      `json:"longitude"`
	Port      *int         `json:"tnc_port,omitzero"`
	Frequency *int64       `json:"frequency,omitzero"`
	Azimuth   *float64     `json:"azimuth,omitzero"`
	Elevation *float64     `json:"elevation,omitzero"`
	Data      Hex          `json:"frame"`
	Received  display.Time `json:"received"`
	Version   string       `json:"version,omitzero"`
}

// Hex is bytes that are written in upper-case hex.
type Hex []byte

// MarshalText returns the digits.
func (h Hex) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "%X", []byte(h)), nil }

var receptionColumns = []string{"time", "frame", "tnc_port", "norad", "station", "latitude", "longitude",
	"frequency", "azimuth", "elevation", "received", "version"}

// A ReceptionWriter streams receptions. Flush must follow the last one.
type ReceptionWriter struct{ w *Writer }

// NewReceptionWriter returns a writer of one format.
func NewReceptionWriter(out io.Writer, format Format) ReceptionWriter {
	return ReceptionWriter{newWriter(out, format, receptionColumns)}
}

// Write adds one reception.
func (rw ReceptionWriter) Write(r Reception) error {
	// SiDS allows any port and KISS has sixteen. Another would be read back as
	// the wrong port, or as damage.
	if r.Port != nil && (*r.Port < 0 || *r.Port > 15) {
		r.Port = nil
	}
	switch rw.w.format {
	case CSV:
		return rw.w.table.Write([]string{
			r.Time.String(), fmt.Sprintf("%X", []byte(r.Data)), integer(r.Port),
			strconv.Itoa(r.NORAD), escape.Cell(r.Station),
			number(&r.Latitude), number(&r.Longitude), integer(r.Frequency), number(r.Azimuth), number(r.Elevation),
			r.Received.String(), escape.Cell(r.Version),
		})
	case JSONL:
		return rw.w.lines.Encode(r)
	default:
	}
	frame := kiss.Frame{Data: r.Data, Time: r.Time.Time}
	if r.Port != nil {
		frame.Port = *r.Port
	}
	return rw.w.writeBare(frame)
}

// Flush writes what is buffered.
func (rw ReceptionWriter) Flush() error { return rw.w.Flush() }

func integer[T int | int64](n *T) string {
	if n == nil {
		return ""
	}
	return strconv.FormatInt(int64(*n), 10)
}
