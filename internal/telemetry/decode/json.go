package decode

import (
	"bufio"
	"encoding/json"
	"io"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/telemetry"
)

type jsonReport struct {
	Time          string          `json:"time,omitempty"`
	Source        string          `json:"source"`
	Satellite     string          `json:"satellite,omitempty"`
	NORAD         int             `json:"norad,omitzero"`
	Decoder       string          `json:"decoder,omitempty"`
	Kind          string          `json:"kind"`
	SatelliteTime string          `json:"satellite_time,omitempty"`
	Monitor       string          `json:"monitor,omitempty"`
	Fields        json.RawMessage `json:"fields"`
	Units         json.RawMessage `json:"units"`
	Frame         string          `json:"frame,omitempty"`
	Error         string          `json:"error,omitempty"`
}

type jsonWriter struct {
	out     *bufio.Writer
	encoder *json.Encoder
}

// NewJSON returns a Writer of one object a line, for each report and file.
func NewJSON(out io.Writer) Writer {
	w := jsonWriter{out: bufio.NewWriter(out)}
	w.encoder = escape.JSONLines(w.out)
	return w
}

func (e *Entry) heardText() string {
	if e.Heard.IsZero() {
		return ""
	}
	return display.Time{Time: e.Heard}.String()
}

func (w jsonWriter) Write(entry *Entry) error {
	line := jsonReport{
		Time: entry.heardText(), Source: entry.Source, NORAD: entry.NORAD, Monitor: entry.monitor(),
		Frame: telemetry.Hex(entry.Frame).String(), Error: entry.errorText(),
	}
	for _, report := range entry.Reports {
		line.Satellite, line.Kind, line.SatelliteTime = report.Satellite, report.Kind, clock(report.Time)
		line.Decoder = report.Decoder
		var fields, units object
		for _, field := range report.Fields {
			fields.add(field.Key, field.JSON())
			if field.Unit != "" {
				units.add(field.Key, quote(field.Unit))
			}
		}
		line.Fields, line.Units = fields.close(), units.close()
		if err := w.encoder.Encode(line); err != nil {
			return err
		}
	}
	return nil
}

// An object is JSON members in the order added, which a map would lose.
type object []byte

func (o *object) add(key string, value json.RawMessage) {
	if len(*o) > 0 {
		*o = append(*o, ',')
	}
	*o = append(append(append(*o, quote(key)...), ':'), value...)
}

func (o *object) close() json.RawMessage { return json.RawMessage("{" + string(*o) + "}") }

func quote(text string) json.RawMessage { return telemetry.Field{Value: text}.JSON() }

func (w jsonWriter) Finish(files []File) error {
	for _, file := range files {
		if err := w.encoder.Encode(file); err != nil {
			return err
		}
	}
	return w.out.Flush()
}
