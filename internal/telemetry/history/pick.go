package history

import (
	"strings"

	"github.com/sidsd/sidsd/internal/support/api"
	"github.com/sidsd/sidsd/internal/telemetry"
	"github.com/sidsd/sidsd/internal/telemetry/decoders"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai"
)

// lastReport returns what counts of a frame: of several samples the last, and of
// a damaged frame nothing.
func lastReport(reports []telemetry.Report, err error) telemetry.Report {
	if err != nil || len(reports) == 0 || reports[len(reports)-1].Kind == telemetry.KindUnknown {
		return telemetry.Report{}
	}
	return reports[len(reports)-1]
}

// nameOf puts the kind before a built-in decoder's key, since Foresail's obc and
// uhf each have an uptime_s.
func nameOf(report *telemetry.Report, field *telemetry.Field) string {
	if report.Decoder != "" {
		return field.Key
	}
	return report.Kind + "." + field.Key
}

// A picker decodes the chosen fields of frames. Goroutines may share it.
type picker struct {
	choice    decoders.Choice
	names     []string
	selection *kaitai.Selection
	columns   []int // in names, of each that the selection has
}

func newPicker(choice decoders.Choice, names []string) (p *picker, err error) {
	p = &picker{choice: choice, names: names}
	if choice.Definition == nil {
		return p, nil
	}
	var defined []string
	for column, name := range names {
		if _, err := choice.Definition.Select(name); err == nil {
			defined, p.columns = append(defined, name), append(p.columns, column)
		} else if choice.ByUser { // Otherwise a built-in decoder may have it.
			return nil, api.Refuse("fields", err.Error())
		}
	}
	if defined != nil {
		p.selection, err = choice.Definition.Select(defined...)
	}
	return p, err
}

// pick sets a field for each name, with a nil value if the frame has none.
func (p *picker) pick(frame []byte, fields []telemetry.Field) {
	clear(fields)
	reports, final, err := p.choice.BuiltIn(decoders.New(), frame)
	if final {
		report := lastReport(reports, err)
		for column, name := range p.names {
			fields[column], _ = report.Field(strings.TrimPrefix(name, report.Kind+"."))
		}
	} else if p.selection != nil {
		values, _ := p.selection.Decode(frame) // A frame that does not fit has none.
		for i, value := range values {
			fields[p.columns[i]] = telemetry.Field{Value: value, Decimals: telemetry.AnyDecimals}
		}
	}
}

// number returns what a chart shows of a field. A flag is 0 or 1.
func number(field *telemetry.Field) (float64, bool) {
	if flag, ok := field.Value.(bool); ok && flag {
		return 1, true
	} else if ok {
		return 0, true
	}
	return field.Number()
}
