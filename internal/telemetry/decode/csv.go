package decode

import (
	"encoding/csv"
	"io"
	"slices"

	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/telemetry"
)

var csvBefore, csvAfter = []string{"time", "source", "satellite", "kind", "satellite_time"}, []string{"frame", "error"}

type csvWriter struct {
	out     *csv.Writer
	columns map[string]int
}

// NewCSV returns a Writer of a row for each report, with a column for each key.
// A key that is also the name of a fixed column gets "field_" in front.
func NewCSV(out io.Writer, keys []string) Writer {
	w := csvWriter{out: csv.NewWriter(out), columns: map[string]int{}}
	names := slices.Clone(csvBefore)
	for i, key := range keys {
		w.columns[key] = i
		if slices.Contains(csvBefore, key) || slices.Contains(csvAfter, key) {
			key = "field_" + key
		}
		names = append(names, escape.Cell(key))
	}
	_ = w.out.Write(append(names, csvAfter...)) // The writer keeps its error for Finish.
	return w
}

func (w csvWriter) Write(entry *Entry) error {
	after := []string{telemetry.Hex(entry.Frame).String(), escape.Cell(entry.errorText())}
	for _, report := range entry.Reports {
		cells := make([]string, len(w.columns))
		for _, field := range report.Fields {
			if i, ok := w.columns[field.Key]; ok {
				cells[i] = field.Cell()
			}
		}
		before := []string{
			entry.heardText(), escape.Cell(entry.Source),
			escape.Cell(report.Satellite), report.Kind, clock(report.Time),
		}
		if err := w.out.Write(slices.Concat(before, cells, after)); err != nil {
			return err
		}
	}
	return nil
}

func (w csvWriter) Finish([]File) error {
	w.out.Flush()
	return w.out.Error()
}
