// Package kiss reads and writes KISS, the framing that TNCs and software
// modems use to pass radio frames to a computer.
//
// On the wire a frame is
//
//	C0  type  data...  C0
//
// where the type byte holds the port in its high nibble and the command, 0 for
// data, in its low one. Between the delimiters C0 is sent as DB DC, and DB as
// DB DD. One C0 may both end a frame and start the next.
//
// A frame of type 09 with eight bytes of big-endian Unix milliseconds, as
// gr-satellites writes it, gives the time of the data frame right after it.
package kiss

import "time"

// MaxFrame is the most data, in bytes after unescaping, that a [Decoder]
// accepts in one frame.
const MaxFrame = 64 << 10

const (
	fend  = 0xC0 // frame end
	fesc  = 0xDB // frame escape
	tfend = 0xDC // after fesc, stands for fend
	tfesc = 0xDD // after fesc, stands for fesc

	commandMask   = 0x0F
	commandData   = 0x00
	typeTimestamp = 0x09
	timestampSize = 8
)

// Frame is a KISS data frame.
type Frame struct {
	// Port is the TNC's radio port, 0 to 15.
	Port int
	// Data is what lies between the type byte and the closing delimiter,
	// unescaped.
	Data []byte
	// Time, in UTC, comes from the timestamp frame just before this one. It
	// is zero if there was none.
	Time time.Time
	// Offset is the position in the stream of the frame's opening delimiter.
	Offset int64
	// Pause is the longest that a live link was silent inside the frame, after
	// its first byte. A Decoder has no clock, and leaves it zero; package tnc sets it.
	Pause time.Duration
}
