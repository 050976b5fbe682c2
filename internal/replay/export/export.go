// Package export writes frames in the forms that replay and decode read back.
package export

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake/frameview"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/kiss"
)

// A Format is a form of file.
type Format string

// The formats.
const (
	KISS    Format = "kiss"    // with timestamp frames
	SatNOGS Format = "satnogs" // "2018-10-22 01:59:41|HEX"
	CSV     Format = "csv"
	JSONL   Format = "jsonl"
)

// ParseFormat reads a format's name, or a file name's extension.
func ParseFormat(name string) (Format, error) {
	switch strings.ToLower(name) {
	case "kiss", "kss":
		return KISS, nil
	case "satnogs", "txt":
		return SatNOGS, nil
	case "csv":
		return CSV, nil
	case "jsonl", "json", "ndjson":
		return JSONL, nil
	}
	return "", fmt.Errorf("the format cannot be %q; write kiss, satnogs, csv or jsonl", name)
}

// A Writer streams records. Flush must follow the last one.
type Writer struct {
	format Format
	out    *bufio.Writer
	table  *csv.Writer
	lines  *json.Encoder
	// Untimed counts the frames whose time is in doubt. KISS has them without
	// a timestamp, and the SatNOGS form leaves them out.
	Untimed int
	// Approximate counts the frames whose time is an estimate, which those two
	// forms have no way to say.
	Approximate int
	// Implausible counts the frames that are held on evidence which those forms lose.
	Implausible int
}

// A new column goes last, since scripts may count them.
var columns = []string{"time", "frame", "tnc_port", "norad", "satellite", "station", "latitude", "longitude",
	"source", "frequency", "azimuth", "elevation", "approximate", "state", "held", "evidence", "frequency_source"}

// NewWriter returns a writer of one format.
func NewWriter(out io.Writer, format Format) *Writer { return newWriter(out, format, columns) }

func newWriter(out io.Writer, format Format, columns []string) *Writer {
	w := &Writer{format: format, out: bufio.NewWriterSize(out, 64<<10)}
	w.lines = escape.JSONLines(w.out)
	if format == CSV {
		w.table = csv.NewWriter(w.out)
		_ = w.table.Write(columns) // It goes to the buffer, and Flush reports errors.
	}
	return w
}

func (w *Writer) Write(r *queue.Record) error {
	switch w.format {
	case CSV:
		return w.table.Write(row(frameview.New(r)))
	case JSONL:
		return w.lines.Encode(frameview.New(r))
	default:
	}
	if r.Held == queue.HoldImplausible {
		w.Implausible++
	}
	heard := r.Time
	if r.Held == queue.HoldClock {
		heard = time.Time{}
		w.Untimed++
	} else if r.Approximate {
		w.Approximate++
	}
	return w.writeBare(kiss.Frame{Port: r.Port, Data: r.Data, Time: heard})
}

// writeBare writes the two forms that have no named fields.
func (w *Writer) writeBare(f kiss.Frame) (err error) {
	if w.format == KISS {
		_, err = w.out.Write(kiss.Append(w.out.AvailableBuffer(), f))
	} else if !f.Time.IsZero() {
		_, err = fmt.Fprintf(w.out, "%s|%X\n", f.Time.UTC().Format(time.DateTime), f.Data)
	}
	return err
}

// Flush writes what is buffered.
func (w *Writer) Flush() error {
	if w.table != nil {
		w.table.Flush() // An error stays in w.out.
	}
	return w.out.Flush()
}

func row(f frameview.Frame) []string {
	whole := func(n int64) string {
		if n == 0 {
			return ""
		}
		return strconv.FormatInt(n, 10)
	}
	return []string{
		f.Time.String(), f.Hex, strconv.Itoa(f.Port), whole(int64(f.NORAD)),
		escape.Cell(f.Satellite), escape.Cell(f.Station),
		number(&f.Latitude), number(&f.Longitude), escape.Cell(f.Source),
		whole(f.Frequency), number(f.Azimuth), number(f.Elevation),
		strconv.FormatBool(f.Approximate), string(f.State), string(f.Held), f.Evidence, f.FrequencySource,
	}
}

func number(x *float64) string {
	if x == nil {
		return ""
	}
	return strconv.FormatFloat(*x, 'f', -1, 64)
}
