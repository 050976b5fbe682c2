package decoders

import (
	"cmp"
	"errors"

	"github.com/sidsd/sidsd/internal/telemetry"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai"
)

// kindDefined is the kind of every report that a definition gives.
const kindDefined = "telemetry"

// A Choice says how one satellite's frames are decoded. The zero Choice is for a
// frame that is not identified, and has only the built-in decoders.
type Choice struct {
	NORAD     int
	Satellite string // its name, if that is known

	Decoder    string             // the name of its definition, if it should have one
	Definition *kaitai.Definition // nil if there is none to use
	ByUser     bool               // the user named it, and not a directory
	Problem    error              // why the definition is missing, or is an earlier version
}

// BuiltIn tries the decoders that come before the definition, and reports whether
// their answer stands. They have units, so only the user's own choice displaces them.
func (c *Choice) BuiltIn(set Set, frame []byte) (reports []telemetry.Report, final bool, err error) {
	if c.ByUser && c.Definition != nil {
		return nil, false, telemetry.ErrForeign
	}
	reports, err = set.Decode(frame)
	unknown := errors.Is(err, telemetry.ErrForeign) ||
		err == nil && len(reports) > 0 && reports[0].Kind == telemetry.KindUnknown
	return reports, !unknown || c.Definition == nil, err
}

// Decode is as a telemetry.Decoder's.
func (c *Choice) Decode(set Set, frame []byte) ([]telemetry.Report, error) {
	builtIn, final, err := c.BuiltIn(set, frame)
	if final {
		return builtIn, err
	}
	fields, err := c.Definition.Decode(frame)
	if len(fields) == 0 && len(builtIn) > 0 {
		return builtIn, nil
	}
	id := c.Definition.ID()
	report := telemetry.Report{Satellite: cmp.Or(c.Satellite, id), Decoder: id, Kind: telemetry.KindUnknown}
	for _, field := range fields {
		report.Kind = kindDefined
		report.Fields = append(report.Fields,
			telemetry.Field{Key: field.Name, Value: field.Value, Decimals: telemetry.AnyDecimals})
	}
	return []telemetry.Report{report}, err
}
