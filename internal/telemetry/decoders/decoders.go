// Package decoders lists every satellite's decoder, and picks the one for a frame.
package decoders

import (
	"errors"

	"github.com/sidsd/sidsd/internal/telemetry"
	"github.com/sidsd/sidsd/internal/telemetry/foresail"
	"github.com/sidsd/sidsd/internal/telemetry/uwe"
	"github.com/sidsd/sidsd/internal/telemetry/wod"
)

// A Set is a telemetry.Decoder for all known satellites.
type Set []telemetry.Decoder

// New returns decoders for one stream of frames, to be used by one goroutine.
// To add a satellite, add its line.
func New() Set {
	return Set{
		telemetry.DecoderFunc(uwe.DecodeUWE3),
		telemetry.DecoderFunc(uwe.DecodeUWE4),
		telemetry.DecoderFunc(foresail.Decode),
		wod.NewAO16(),
	}
}

// Decode returns telemetry.ErrForeign if no decoder knows the frame.
func (s Set) Decode(frame []byte) ([]telemetry.Report, error) {
	for _, decoder := range s {
		if reports, err := decoder.Decode(frame); !errors.Is(err, telemetry.ErrForeign) {
			return reports, err
		}
	}
	return nil, telemetry.ErrForeign
}
