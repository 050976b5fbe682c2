package kiss

import "encoding/binary"

// Append adds f to dst in KISS framing and returns the extended slice. If
// f.Time is set, a timestamp frame goes first, exact to the millisecond. Only
// the low four bits of f.Port are used, and f.Offset is ignored.
func Append(dst []byte, f Frame) []byte {
	if !f.Time.IsZero() {
		var stamp [timestampSize]byte
		binary.BigEndian.PutUint64(stamp[:], uint64(f.Time.UnixMilli()))
		dst = appendFrame(dst, typeTimestamp, stamp[:])
	}
	return appendFrame(dst, byte(f.Port)<<4|commandData, f.Data)
}

func appendFrame(dst []byte, typeByte byte, data []byte) []byte {
	// The type byte is escaped like any other: port 12's is 0xC0.
	dst = appendEscaped(append(dst, fend), typeByte)
	for _, b := range data {
		dst = appendEscaped(dst, b)
	}
	return append(dst, fend)
}

func appendEscaped(dst []byte, b byte) []byte {
	switch b {
	case fend:
		return append(dst, fesc, tfend)
	case fesc:
		return append(dst, fesc, tfesc)
	default:
		return append(dst, b)
	}
}
