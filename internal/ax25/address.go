package ax25

import (
	"strconv"
	"strings"
)

const (
	callSize    = 6
	addressSize = callSize + 1
	maxSSID     = 15

	// Bits of an address's last byte, around the SSID.
	usedBit = 0x80
	lastBit = 0x01
)

// Address is a station's callsign and SSID.
type Address struct {
	// Call is printable ASCII, without its padding.
	Call string
	// SSID is 0 to 15.
	SSID int
	// Used marks a digipeater that has repeated the frame. It is never set
	// on a source or a destination.
	Used bool
}

// String gives CALL, or CALL-7 if the SSID is not zero.
func (a Address) String() string {
	if a.SSID == 0 {
		return a.Call
	}
	return a.Call + "-" + strconv.Itoa(a.SSID)
}

// quality says how much a field looks like a callsign.
type quality int

const (
	garbled   quality = iota // it has bytes that are not characters
	blank                    // it is all padding
	printable                // characters, but not only letters and digits
	regular
)

// parseAddress reads the address at the start of field, whose characters were
// shifted left by shift bits. Bytes that are not characters become '?'.
func parseAddress(field []byte, shift int) (Address, quality) {
	var text [callSize]byte
	best := regular
	for i, b := range field[:callSize] {
		if shift == 1 && i == callSize-1 && b&lastBit != 0 { // The last-address bit, a byte early.
			b, best = b&^lastBit, min(best, printable)
		}
		switch c := b >> shift; {
		case b == 0, b == ' ': // Some satellites pad with NUL, or forget to shift their spaces.
			text[i] = ' '
		case c<<shift != b, c < ' ', c > '~':
			text[i], best = '?', garbled
		default:
			text[i] = c
		}
	}
	address := Address{
		Call: strings.Trim(string(text[:]), " "),
		SSID: int(field[callSize] >> 1 & maxSSID),
	}
	switch {
	case address.Call == "":
		return address, blank
	case !isAlphanumeric(address.Call):
		return address, min(best, printable)
	}
	return address, best
}

func isAlphanumeric(text string) bool {
	return !strings.ContainsFunc(text, func(c rune) bool {
		return (c < '0' || c > '9') && (c < 'A' || c > 'Z') && (c < 'a' || c > 'z')
	})
}
