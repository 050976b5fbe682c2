package salvage

import (
	"bytes"
	"encoding/binary"
	"math"
)

const maxColumns = 2001 // SQLite's default limit, and the rowid of an index entry

// Serial types. Those from 1 to 6 are integers; from serialBlob up, even ones
// are blobs and odd ones text.
const (
	serialNull  = 0
	serialFloat = 7
	serialZero  = 8
	serialOne   = 9
	serialBlob  = 12
)

var fixedWidths = [...]int64{0, 1, 2, 3, 4, 6, 8, 8, 0, 0}

// record decodes a payload whose header accounts for every byte of it.
func record(payload []byte) ([]any, bool) {
	headerSize, rest, ok := varint(payload)
	start := len(payload) - len(rest)
	if !ok || headerSize <= int64(start) || headerSize > int64(len(payload)) {
		return nil, false
	}
	header, body := payload[start:headerSize], payload[headerSize:]
	values := make([]any, 0, min(len(header), maxColumns))
	for len(header) > 0 {
		var serial int64
		if serial, header, ok = varint(header); !ok || len(values) == maxColumns {
			return nil, false
		}
		size, known := width(serial)
		if !known || size > int64(len(body)) {
			return nil, false
		}
		values, body = append(values, value(serial, body[:size])), body[size:]
	}
	return values, len(body) == 0
}

func width(serial int64) (size int64, known bool) {
	switch {
	case serial >= serialBlob:
		return (serial - serialBlob) / 2, true
	case serial >= 0 && serial < int64(len(fixedWidths)):
		return fixedWidths[serial], true
	}
	return 0, false
}

func value(serial int64, data []byte) any {
	switch {
	case serial == serialNull:
		return nil
	case serial == serialFloat:
		return math.Float64frombits(binary.BigEndian.Uint64(data))
	case serial == serialZero, serial == serialOne:
		return serial - serialZero
	case serial >= serialBlob && serial%2 == 0:
		return bytes.Clone(data)
	case serial >= serialBlob:
		return string(data)
	}
	number := int64(int8(data[0]))
	for _, b := range data[1:] {
		number = number<<8 | int64(b)
	}
	return number
}

// varint reads SQLite's big-endian varint, whose ninth byte gives all 8 bits.
func varint(data []byte) (number int64, rest []byte, ok bool) {
	for i, b := range data {
		if i == 8 {
			return number<<8 | int64(b), data[i+1:], true
		}
		number = number<<7 | int64(b&0x7f)
		if b < 0x80 {
			return number, data[i+1:], true
		}
	}
	return 0, nil, false
}
