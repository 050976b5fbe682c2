// Package contents says what a page shows of a frame's bytes.
package contents

import (
	"errors"
	"strings"

	"github.com/sidsd/sidsd/internal/ax25"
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

// Read decodes one frame by itself.
func Read(data []byte) (c Contents) {
	if header, err := ax25.Parse(data); err == nil {
		c.Route, c.InfoOffset = header.Route(), len(data)-len(header.Info)
	}
	reports, err := decoders.New().Decode(data)
	if errors.Is(err, telemetry.ErrForeign) {
		return c
	}
	c.Telemetry = &Telemetry{Values: [][2]string{}}
	if err != nil {
		c.Telemetry.Error = err.Error()
	}
	if len(reports) == 0 {
		return c
	}
	report := reports[len(reports)-1]
	c.Telemetry.Known = report.Kind != telemetry.KindUnknown
	if c.Telemetry.Title = report.Satellite + ": " + report.Kind; len(reports) > 1 {
		c.Telemetry.Title += ", the last sample"
	}
	for _, field := range report.Fields {
		c.Telemetry.Values = append(c.Telemetry.Values, [2]string{field.Label, strings.TrimSpace(field.Text() + " " + field.Unit)})
	}
	return c
}
