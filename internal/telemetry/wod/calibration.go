package wod

import (
	"strconv"
	"strings"

	tm "github.com/sidsd/sidsd/internal/telemetry"
)

// A Calibration is a user's channel names and coefficients. It is never changed
// after ParseCalibration, so goroutines may share it.
type Calibration struct {
	channels map[channelID]channel
}

type channelID struct{ satellite, key string }

func idOf(satellite string, number int) channelID {
	return channelID{fold(usualName(satellite)), "ch" + strconv.Itoa(number)}
}

// Apply gives a sample's channels the user's names and formulas, in place of
// any built-in ones. Raw counts stay. A nil Calibration does nothing.
func (c *Calibration) Apply(report *tm.Report) {
	if c == nil || report.Kind != KindSample {
		return
	}
	satellite := fold(usualName(report.Satellite))
	// A copy of the report may share the old fields.
	fields := make([]tm.Field, 0, len(report.Fields))
	for _, field := range report.Fields {
		key, _, calibrated := strings.Cut(field.Key, "_")
		own := c.channels[channelID{satellite, key}]
		if calibrated && own.formula != nil {
			continue
		}
		if own.name != "" {
			field.Label = own.name
		}
		fields = append(fields, field)
		if count, ok := field.Value.(int64); ok && own.formula != nil && count <= maxCount {
			field = own.formula.field(field)
			field.Value = own.formula.of(count)
			fields = append(fields, field)
		}
	}
	report.Fields = fields
}
