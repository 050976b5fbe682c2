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

import "errors"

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
	errPath      = errors.New("not AX.25: the list of addresses has no proper end")
)

// Frame is a parsed AX.25 frame.
type Frame struct {
	Destination, Source Address
	// Path lists the digipeaters in order.
	Path []Address
	// PID is zero in the kinds of frame that have none.
	Control, PID byte
	// Info shares its bytes with the data that was parsed.
	Info []byte
}

// Parse reads a frame. It also accepts callsigns in unshifted ASCII, a garbled
// destination, and a last-address bit that is missing or on the destination.
func Parse(data []byte) (Frame, error) {
	if len(data) < minSize {
		return Frame{}, errShort
	}
	frame, err := parse(data, 1)
	// Any line of text passes for unshifted callsigns, but does not go on
	// with a UI control byte.
	if err != nil && isUI(data[2*addressSize]) {
		return parse(data, 0)
	}
	return frame, err
}

func parse(data []byte, shift int) (Frame, error) {
	destination, destinationQuality := parseAddress(data, shift)
	source, sourceQuality := parseAddress(data[addressSize:], shift)
	last, rest := data[2*addressSize-1]&lastBit != 0, data[2*addressSize:]

	// The control and PID bytes of an ordinary beacon are evidence enough to
	// make up for one odd address.
	beacon := len(rest) >= 2 && isUI(rest[0]) && rest[1] == pidNone
	switch {
	case sourceQuality == regular && destinationQuality >= printable:
	case beacon && sourceQuality == printable && destinationQuality >= printable:
	case beacon && sourceQuality == regular && shift == 1:
	default:
		return Frame{}, errAddresses
	}

	frame := Frame{Destination: destination, Source: source}
	// A UI control byte is odd, so it cannot be the start of an address.
	for !last && !isUI(rest[0]) {
		if len(rest) <= addressSize || len(frame.Path) == maxPath {
			return Frame{}, errPath
		}
		digipeater, q := parseAddress(rest, shift)
		if q == garbled {
			return Frame{}, errPath
		}
		digipeater.Used = rest[callSize]&usedBit != 0
		frame.Path = append(frame.Path, digipeater)
		last, rest = rest[callSize]&lastBit != 0, rest[addressSize:]
	}

	frame.Control, frame.Info = rest[0], rest[1:]
	if hasPID(frame.Control) && len(frame.Info) > 0 {
		frame.PID, frame.Info = frame.Info[0], frame.Info[1:]
	}
	return frame, nil
}

func isUI(control byte) bool { return control&^pollBit == controlUI }

// hasPID is true of UI frames and of I frames, whose low bit is clear.
func hasPID(control byte) bool { return isUI(control) || control&1 == 0 }
