// Package contents says what a page shows of a frame's bytes.
package contents

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/telemetry"
	"github.com/sidsd/sidsd/internal/telemetry/decoders"
)

// Contents is what a page shows of a frame's bytes. It is worked out only when
// someone looks, so decoding has no part in forwarding.
type Contents struct {
	Route      string     `json:"route,omitzero"` // such as DP0UWG>CQ, if it is AX.25
	InfoOffset int        `json:"info_offset"`    // where its header ends
	Telemetry  *Telemetry `json:"telemetry,omitzero"`
}

// Telemetry is a frame's last report, as text.
type Telemetry struct {
	Title  string      `json:"title"`
	Known  bool        `json:"known"`  // its kind is
	Values [][2]string `json:"values"` // label, and value with unit
	Error  string      `json:"error,omitzero"`
}

// A definition can make thousands of values of one frame, or a very long one.
const maxValues, maxText = 500, 600

// Read decodes one frame by itself.
func Read(data []byte, choice decoders.Choice) (c Contents) {
	if header, err := ax25.Parse(data); err == nil {
		c.Route, c.InfoOffset = header.Route(), len(data)-len(header.Info)
	}
	reports, err := choice.Decode(decoders.New(), data)
	if errors.Is(err, telemetry.ErrForeign) {
		return c
	}
	c.Telemetry = &Telemetry{Values: [][2]string{}}
	if err != nil {
		c.Telemetry.Error = escape.Printable(err.Error(), maxText)
	}
	if len(reports) == 0 {
		return c
	}
	report := reports[len(reports)-1]
	c.Telemetry.Known = report.Kind != telemetry.KindUnknown
	if c.Telemetry.Title = report.Satellite + ": " + report.Kind; len(reports) > 1 {
		c.Telemetry.Title += ", the last sample"
	}
	if len(report.Fields) > maxValues {
		c.Telemetry.Title += fmt.Sprintf(", the first %d of %d values", maxValues, len(report.Fields))
		report.Fields = report.Fields[:maxValues]
	}
	for _, field := range report.Fields {
		text := escape.Printable(field.Text()+" "+field.Unit, maxText)
		c.Telemetry.Values = append(c.Telemetry.Values, [2]string{cmp.Or(field.Label, field.Key), text})
	}
	return c
}
