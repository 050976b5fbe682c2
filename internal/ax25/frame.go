// Package ax25 reads the header of an AX.25 frame, to tell who sent it.
//
// As a TNC delivers it, without flags or checksum, a frame is
//
//	destination  source  0 to 8 digipeaters  control  [PID]  information
//
// An address is six characters, padded with spaces and shifted left by one bit,
// and then a byte with the SSID. The low bit of that byte marks the last
// address. Satellites break most of these rules, so the parser forgives a fault
// whenever the rest of the header is unlikely to be chance.
package ax25

import (
	"cmp"
	"errors"
)

const (
	maxPath = 8
	minSize = 2*addressSize + 1

	controlUI = 0x03
	pollBit   = 0x10
	pidNone   = 0xF0
)

var (
	errShort     = errors.New("not AX.25: too short for two addresses and a control byte")
	errAddresses = errors.New("not AX.25: it does not begin with two callsigns")
)

// Frame is a parsed AX.25 frame.
type Frame struct {
	Destination, Source Address
	// Path lists the digipeaters in order, without blank and garbled ones.
	Path []Address
	// BadPath means that the list of addresses has no proper end. Control and
	// PID are then zero, and Info is all that follows the last readable address.
	BadPath bool
	// PID is zero in the kinds of frame that have none.
	Control, PID byte
	// Info shares its bytes with the data that was parsed.
	Info []byte
}

// Parse reads a frame. It also accepts callsigns in unshifted ASCII, a blank or
// garbled destination, any fault in the path, and a last-address bit that is
// missing or misplaced.
func Parse(data []byte) (Frame, error) {
	if len(data) < minSize {
		return Frame{}, errShort
	}
	frame, err := parse(data, 1)
	// A blank source, read as unshifted, would be a row of "@".
	if _, q := parseAddress(data[addressSize:], 1); err != nil && q != blank {
		return parse(data, 0)
	}
	return frame, err
}

func parse(data []byte, shift int) (Frame, error) {
	source, sourceQuality := parseAddress(data[addressSize:], shift)
	if sourceQuality < printable {
		return Frame{}, errAddresses
	}
	destination, destinationQuality := parseAddress(data, shift)
	path, rest, ended := parsePath(data, shift)

	// The control and PID bytes of an ordinary beacon are evidence enough to make
	// up for one odd address.
	beacon := ended && isBeacon(rest)
	switch {
	case shift == 0 && !beacon && !isUI(data[2*addressSize]):
		// Any line of text passes for unshifted callsigns, but does not go on so.
		return Frame{}, errAddresses
	case sourceQuality == regular && destinationQuality == regular:
	case sourceQuality == regular && destinationQuality == printable && ended:
	case sourceQuality == regular && destinationQuality == blank &&
		shift == 1 && (beacon || isUI(rest[0]) || len(path) > 0):
	case beacon && sourceQuality == printable && destinationQuality >= printable:
	case beacon && sourceQuality == regular && shift == 1:
	default:
		return Frame{}, errAddresses
	}

	frame := Frame{Destination: destination, Source: source, Path: path, BadPath: !ended, Info: rest}
	if !ended {
		return frame, nil
	}
	frame.Control, frame.Info = rest[0], rest[1:]
	if hasPID(frame.Control) && len(frame.Info) > 0 {
		frame.PID, frame.Info = frame.Info[0], frame.Info[1:]
	}
	return frame, nil
}

// parsePath returns the digipeaters and what follows them, which is never empty.
// If the addresses have no proper end, it stops at the first that is unreadable.
func parsePath(data []byte, shift int) (path []Address, rest []byte, ended bool) {
	// A UI control byte is odd, so it cannot start an address. It ends the path
	// more surely than the last-address bit, which satellites put anywhere.
	end, marked, firstGarbled := 0, 0, 0
	at := 2 * addressSize
	for ; end == 0; at += addressSize {
		if marked == 0 && data[at-1]&lastBit != 0 && shift == 1 {
			marked = at
		}
		// Past a garbled address this may be the information, so more proof is needed.
		if isUI(data[at]) && (firstGarbled == 0 || isBeacon(data[at:]) && (marked == 0 || marked == at)) {
			end = at
		} else if at+addressSize >= len(data) || at == (2+maxPath)*addressSize {
			break
		} else if _, q := parseAddress(data[at:], shift); q == garbled && firstGarbled == 0 {
			firstGarbled = at
		}
	}
	readable := cmp.Or(firstGarbled, at)
	if end == 0 && marked <= readable {
		end = marked
	}
	ended, end = end != 0, cmp.Or(end, readable)
	for at := 2 * addressSize; at < end; at += addressSize {
		if hop, q := parseAddress(data[at:], shift); q >= printable {
			hop.Used = data[at+callSize]&usedBit != 0 && isAlphanumeric(hop.Call)
			path = append(path, hop)
		}
	}
	return path, data[end:], ended
}

func isBeacon(rest []byte) bool { return len(rest) >= 2 && isUI(rest[0]) && rest[1] == pidNone }

func isUI(control byte) bool { return control&^pollBit == controlUI }

// hasPID is true of UI frames and of I frames, whose low bit is clear.
func hasPID(control byte) bool { return isUI(control) || control&1 == 0 }
