// Package capture reads the files in which stations keep received frames.
//
// The form is detected from the content. A time or a byte that the file does
// not give is never supplied: a doubtful row is reported as damage, and a form
// that has lost bytes is refused.
package capture

import (
	"errors"
	"fmt"
	"time"

	"github.com/sidsd/sidsd/kiss"
)

// Format is a form of capture. Its value is a name to show to people.
type Format string

// The forms that a Reader detects.
const (
	// KISS is a binary KISS stream, with or without timestamp frames.
	KISS Format = "KISS"
	// SatNOGSExport is a table of a time without a zone and hex, perhaps with
	// an observation id and CALL-grid. It holds other people's receptions.
	SatNOGSExport Format = "SatNOGS DB export"
	// SatNOGSNetwork is one bare frame in a file named data_OBSERVATION_TIME.
	SatNOGSNetwork Format = "SatNOGS Network frame"
	// Table is any other table with a column of hex.
	Table Format = "table"
	// JSONLines is one object a line, with the keys that a Table has as columns.
	JSONLines Format = "JSON Lines"
	// HexLines is one frame a line, without times.
	HexLines Format = "hex lines"
	// Hexdump is what gr-satellites prints with --hexdump, without times.
	Hexdump Format = "gr-satellites hexdump"
	// Dump is a .dmp file: a UTC line, then numbered rows of KISS in hex.
	Dump Format = "KISS dump"
)

// ErrNotCapture is wrapped by NewReader's error for a file in none of the forms.
var ErrNotCapture = errors.New("not a capture")

// Frame is a frame with what the file says about it. Data is valid until the
// next call of Next, and Time is zero if the file gives none.
type Frame struct {
	kiss.Frame
	// Line is where the frame starts, from 1. Binary forms leave it 0 and set Offset.
	Line int
	// Callsign is that of the receiving station, if the row names one.
	Callsign string
	// NORAD is the satellite's catalogue number, if the row names one.
	NORAD int
	// Approximate is set if the row says so, or if its time has no seconds.
	Approximate bool
	// Zoneless is set if neither the time nor the form says which zone it is in.
	// Time then takes it for UTC.
	Zoneless bool
	// Precision is the step in which a time in text is written, such as a second.
	// It is zero if that is a millisecond or finer.
	Precision time.Duration
	// Position is the receiving station's, if the row gives one.
	Position *Position
	// Evidence is the row's field of that name, as sidsd's exports have it.
	Evidence string
}

// A Position is in degrees, north and east positive.
type Position struct{ Latitude, Longitude float64 }

// DamageError reports one frame that was skipped. Reading can go on after it.
type DamageError struct {
	// Line is the place in a text form, from 1, and 0 in a binary one.
	Line int
	// Offset is the place in a binary form, after any decompression.
	Offset int64
	// Err is what was wrong.
	Err error
}

// Error says where the damage is and what was wrong.
func (e *DamageError) Error() string {
	if e.Line > 0 {
		return fmt.Sprintf("line %d: %v", e.Line, e.Err)
	}
	return fmt.Sprintf("offset %d: %v", e.Offset, e.Err)
}

// Unwrap returns what was wrong, for errors.Is.
func (e *DamageError) Unwrap() error { return e.Err }

// Reader reads a capture in bounded memory. It is not safe for concurrent use.
type Reader struct {
	format Format
	next   func() (Frame, error)
	err    error
}

// Format returns the form that was detected.
func (r *Reader) Format() Format { return r.format }

// Next returns the next frame, or io.EOF at the end. A *DamageError costs one
// frame, and the next call goes on after it. Any other error is final.
func (r *Reader) Next() (Frame, error) {
	if r.err != nil {
		return Frame{}, r.err
	}
	frame, err := r.next()
	if err == nil {
		return frame, nil
	}
	if _, damaged := errors.AsType[*DamageError](err); !damaged {
		r.err = err
	}
	return Frame{}, err
}
