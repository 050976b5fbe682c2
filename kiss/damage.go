package kiss

import (
	"errors"
	"fmt"
)

// The kinds of damage that a [DamageError] wraps.
var (
	// ErrEscape is an escape byte followed by neither DC nor DD.
	ErrEscape = errors.New("bad escape sequence; if this repeats, check the baud rate and that the TNC is in KISS mode")
	// ErrTooLong is a frame with more than [MaxFrame] bytes of data.
	ErrTooLong = errors.New("longer than 64 KiB; check that the data really is KISS")
	// ErrTruncated is a frame that the end of the stream cut short.
	ErrTruncated = errors.New("the stream ended in the middle of the frame")
	// ErrEmpty is a data frame with a type byte and nothing after it.
	ErrEmpty = errors.New("the frame holds no data")
	// ErrChecksum is a data frame that fails the decoder's [Checksum].
	ErrChecksum = errors.New("wrong checksum; if this repeats, " +
		"check the cable, and that the TNC uses this kind of checksum")
)

// DamageError reports one frame that was skipped. Decoding can go on after it.
type DamageError struct {
	// Offset is the position in the stream of the frame's opening delimiter.
	Offset int64
	// Err is the kind of damage, such as [ErrEscape].
	Err error
}

// Error says where the frame began and what was wrong with it.
func (e *DamageError) Error() string {
	return fmt.Sprintf("damaged KISS frame at byte %d: %v", e.Offset, e.Err)
}

// Unwrap returns the kind of damage, for [errors.Is].
func (e *DamageError) Unwrap() error { return e.Err }
