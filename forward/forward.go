// Package forward delivers frames from a queue to a destination, at least once
// each, and decides when to try again.
//
// A [Worker] joins an [Outbox], such as one from package queue, to a [Sender],
// such as the client in package sids. Each destination has its own worker, so
// none can delay another. No answer from a server ever deletes a frame.
package forward

import (
	"context"
	"time"
)

// A Frame is one reception, with all that a destination is told about it.
type Frame struct {
	Time time.Time // when it was heard, to the millisecond
	Data []byte    // the bytes as they left the TNC, without KISS framing
	Port int       // the KISS port

	NORAD int // the catalogue number of the satellite that sent it

	Callsign  string  // the receiving station
	Latitude  float64 // degrees, north positive
	Longitude float64 // degrees, east positive

	Frequency int64     // hertz, with Doppler shift; 0 if not known
	Pointing  *Pointing // nil if not known

	Replayed bool // it comes from a capture file, not from the air just now
}

// Pointing is the direction from the station to the satellite, in degrees.
type Pointing struct {
	Azimuth   float64
	Elevation float64
}

// A Verdict is what one attempt to deliver a frame came to.
type Verdict int

// The zero Verdict is Unavailable, so that a forgotten one loses no frame.
const (
	// Unavailable means that the server could not be reached, or is busy.
	Unavailable Verdict = iota
	// Delivered means that the server has the frame.
	Delivered
	// Failed means a server error, which this one frame may have caused.
	Failed
	// Misconfigured means that no frame will pass until a person acts. If others
	// do pass, the worker takes it for a rejection of that frame.
	Misconfigured
	// Rejected means that the server understood the frame and refused it.
	Rejected
)

// A Result is a verdict with its particulars.
type Result struct {
	Verdict Verdict
	// Reason is one printable line that says what went wrong and, where it is
	// known, how to mend it. It holds no secret.
	Reason string
	// RetryAfter is how long the server asked to be left alone.
	RetryAfter time.Duration
	// Answer is what a server that took the frame said, if that was more than "OK".
	// Like Reason, it is one printable line with no secret.
	Answer string
}

// A Sender submits frames to one destination.
type Sender interface {
	// Send makes one attempt, and returns in bounded time or when ctx ends.
	// It is called concurrently.
	Send(ctx context.Context, frame Frame) Result
}

// An Outbox holds the frames that are owed to one destination.
type Outbox interface {
	// Take returns the next job that is due, or nil, without blocking: one
	// that was tried before if retry is set, or else one that never was. The
	// job is given to nobody else until it is settled.
	Take(retry bool) Job
	// Ready receives when Take may have more to give.
	Ready() <-chan struct{}
	// Hurry makes every job due now that was put off without being rejected.
	Hurry()
}

// A Job is one frame on its way to one destination.
type Job interface {
	Frame() Frame
	// History counts the earlier attempts, and how many were rejections.
	History() (attempts, rejections int)
	// Settle records an attempt. Unless the frame was delivered it is due again
	// after the wait, or is left for a person if the wait is negative.
	Settle(result Result, wait time.Duration)
}
