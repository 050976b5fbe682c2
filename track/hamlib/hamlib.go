// Package hamlib reads a receiver's frequency from rigctld and an antenna's
// direction from rotctld, and can tune the one and steer the other.
//
// It uses Hamlib's extended protocol where it can, because those answers name
// their values and have an end:
//
//	+f    get_freq:  Frequency: 145000000  RPRT 0
//	+p    get_pos:  Azimuth: 0.00  Elevation: 0.00  RPRT 0
//
// Receivers such as Gqrx and SDR++ refuse that, and are asked in the plain one:
//
//	f     145000000
//
// These are all the commands that it can send. None keys a transmitter.
//
//	WatchRig      \chk_vfo, f
//	TuneRig       those, and t (which reads the PTT), F, M
//	WatchRotator  p
//	SteerRotator  that, and P, S; so does SteerMast
//	ReadLimits    \dump_state; so does RotatorLimits
//
// A device is set whether or not it can be read, and at its own pace: one question is
// open at a time. A late answer is reported with an error that wraps os.ErrDeadlineExceeded,
// and is still waited for. What is read is held against what was set.
package hamlib

import "errors"

// ErrNotSet is wrapped by an error that comes with a good reading: the device
// answers, but has not been set as wanted. The setting is tried again.
var ErrNotSet = errors.New("it was not set")

// ErrTransmitting is wrapped, along with [ErrNotSet], while a rig is left alone
// because it is transmitting.
var ErrTransmitting = errors.New("it is transmitting")

// ErrUnread is wrapped by the error of a rig that answers, but cannot say where it is.
// The frequency that comes with it is the one that the rig last accepted, or 0.
var ErrUnread = errors.New("it cannot report its frequency")

// ErrNoPosition is the same for a rotator. No direction comes with it.
var ErrNoPosition = errors.New("it cannot report its position")

// ErrNotStopped is wrapped by the last report on a rotator that was set going and could not be stopped.
var ErrNotStopped = errors.New("it may still be turning, since the order to stop was not confirmed")
