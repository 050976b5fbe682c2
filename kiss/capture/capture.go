// Package capture reads the files in which stations keep received frames.
//
// The form is detected from the content. A time or a byte that the file does
// not give is never supplied: a doubtful row is reported as damage, and a form
// that has lost bytes is refused.
package capture

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/sidsd/sidsd/internal/support/timezone"
	"github.com/sidsd/sidsd/kiss"
)

// Format is a form of capture. Its value is a name to show to people.
type Format string

// The forms that a Reader detects.
const (
	// KISS is a binary KISS stream, with or without timestamp frames.
	KISS Format = "KISS"
	// SatNOGSExport is TIME|HEX with no header, perhaps with an observation id
	// and CALL-grid; or the rows of SatNOGS DB's API, as JSON Lines or a table. It
	// holds other people's receptions.
	SatNOGSExport Format = "SatNOGS DB export"
	// SatNOGSNetwork is one frame, bare or in JSON, in a file named data_OBSERVATION_TIME.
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
	// SDRangel is the log of SDRangel's packet demodulator, in local time. Each
	// frame's FCS is verified and removed.
	SDRangel Format = "SDRangel packet log"
	// Direwolf is what Direwolf prints with -d p, perhaps with local times.
	Direwolf Format = "Direwolf log"
	// KISSHex is a KISS stream written in hex, with a frame on each line or in rows.
	KISSHex Format = "KISS in hex"
	// GetKISS is what GetKISS+ shows: a UTC time, a packet number, and rows of KISS in hex.
	GetKISS Format = "GetKISS+ dump"
	// SatDump is SatDump's .frm, with a sync word and a length before each frame, and no times.
	SatDump Format = "SatDump frame file"
	// R2Cloud is r2cloud's data.bin, with a length before each frame and its time after it.
	R2Cloud Format = "r2cloud frame file"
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
	// Zoneless is set if nothing says which zone the time is in. Time then takes it
	// for UTC, or is zero if the form is known to use local time.
	Zoneless bool
	// ZoneShift is zero unless the clocks of [Reader.Zone] were changed at this time.
	// Time then goes by the old offset, and the new one would add ZoneShift. It is
	// positive if the clocks showed the time twice, and negative if they skipped it.
	ZoneShift time.Duration
	// Precision is the step in which a time in text is written, such as a second.
	// It is zero if that is a millisecond or finer.
	Precision time.Duration
	// Position is the receiving station's, if the row gives one.
	Position *Position
	// State and Evidence are the fields of those names in sidsd's own exports.
	State, Evidence string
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

// A file of any size is read in bounded memory. These limits end one that has
// stopped being a capture.
const (
	maxGap     = 8 << 20 // bytes from one sound frame to the next
	maxDamaged = 10_000  // more damaged frames than sound ones
)

var errGap = errors.New("over 8 MiB of it in a row hold no frame; cut that part out, or use the original file")

// Reader reads a capture in bounded memory. It is not safe for concurrent use.
type Reader struct {
	// Zone is that of the times for which neither the file nor its form gives one.
	// It may be nil.
	Zone *time.Location
	// RemoveFCS has each frame's FCS verified and removed, if [Reader.HasFCS].
	// NewReader sets it if the frames are AX.25. In others it may be the satellite's own.
	RemoveFCS bool

	format        Format
	next          func() (Frame, error)
	in            *source
	local, hasFCS bool
	delimited     bool // Each row's hex is a KISS frame.
	vaguePosition bool
	damagedLead   int
	err           error
}

// Format returns the form that was detected.
func (r *Reader) Format() Format { return r.format }

// HasFCS reports whether the first frames end in a valid AX.25 checksum, in a form
// that does not say whether they should.
func (r *Reader) HasFCS() bool { return r.hasFCS }

// IgnoresPosition reports whether the rows have a position under names such as lat
// and lon. That may be the satellite's own, so it is not taken for the station's.
func (r *Reader) IgnoresPosition() bool { return r.vaguePosition }

// Next returns the next frame, or io.EOF at the end. A *DamageError costs one
// frame, and the next call goes on after it. Any other error is final, as after
// 8 MiB with no sound frame, or 10,000 more damaged frames than sound ones.
func (r *Reader) Next() (Frame, error) {
	if r.err != nil {
		return Frame{}, r.err
	}
	frame, err := r.next()
	if err == nil {
		err = r.complete(&frame)
	}
	if err == nil {
		r.damagedLead--
		r.in.lastFrame = r.in.offset
		return frame, nil
	}
	switch damage, ok := errors.AsType[*DamageError](err); {
	case !ok:
		r.err = err
	case (r.format == KISS || r.format == KISSHex) && errors.Is(err, kiss.ErrEmpty):
		// Some TNCs send empty frames to keep the link up.
	default:
		if r.damagedLead++; r.damagedLead > maxDamaged {
			r.err = fmt.Errorf("over 10,000 of its frames are damaged, which is most; the last at %s", damage.Error())
		}
	}
	return Frame{}, err
}

// complete applies what the caller has said about the file.
func (r *Reader) complete(frame *Frame) error {
	if r.delimited {
		inner, err := unwrap(frame.Data)
		if err != nil {
			return &DamageError{Line: frame.Line, Err: err}
		}
		frame.Data, frame.Port = inner.Data, cmp.Or(frame.Port, inner.Port)
	}
	if r.format == SDRangel || r.hasFCS && r.RemoveFCS {
		var valid bool
		if frame.Data, valid = cutFCS(frame.Data); !valid {
			return &DamageError{Line: frame.Line, Err: errFCS}
		}
	}
	switch {
	case !frame.Zoneless:
	case r.Zone != nil:
		frame.Time, frame.ZoneShift = timezone.Resolve(frame.Time, r.Zone)
		frame.Zoneless = false
	case r.local:
		frame.Time = time.Time{}
	}
	return nil
}
