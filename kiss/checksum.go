package kiss

import (
	"encoding/binary"
	"hash/crc32"
)

// Checksum is a variant of KISS that guards the cable. A stream does not show
// which one it uses: SMACK looks like ports 8 to 15, and the others like more data.
type Checksum int

const (
	// NoChecksum is plain KISS.
	NoChecksum Checksum = iota
	// SMACK sets bit 0x80 of the type byte, which leaves ports 0 to 7, and adds
	// a CRC-16 of the type and the data, low byte first. Frames without the
	// bit are plain KISS, which is what a SMACK TNC sends after a reset.
	SMACK
	// BPQ adds one byte, the XOR of the type and the data.
	BPQ
	// CSP is libcsp's KISS link. It adds a big-endian CRC-32C of the packet,
	// with or without the packet's header.
	CSP
)

const smackFlag = 0x80

// verify checks a data frame, and returns it without any trace of its checksum.
func (d *Decoder) verify(typeByte byte, data []byte) (plainType byte, plain []byte, ok bool) {
	switch d.Checksum {
	case SMACK:
		sound := len(data) >= 2 && smackCRC(typeByte|smackFlag, data) == 0
		if typeByte&smackFlag == 0 {
			// A CRC that fits, from a TNC known to send them, means that the
			// flag itself was hit.
			return typeByte, data, !sound || !d.sawSMACK
		}
		if !sound {
			return 0, nil, false
		}
		d.sawSMACK = true
		return typeByte &^ smackFlag, data[:len(data)-2], true
	case BPQ:
		sum := typeByte
		for _, b := range data {
			sum ^= b
		}
		if sum != 0 || len(data) == 0 {
			return 0, nil, false
		}
		return typeByte, data[:len(data)-1], true
	case CSP:
		if len(data) < crc32.Size {
			return 0, nil, false
		}
		packet, sum := data[:len(data)-crc32.Size], data[len(data)-crc32.Size:]
		return typeByte, packet, isCSPSum(packet, binary.BigEndian.Uint32(sum))
	default:
		return typeByte, data, true
	}
}

// isCSPSum tries the whole packet, and what follows a header of CSP 1 or CSP 2.
func isCSPSum(packet []byte, sum uint32) bool {
	for _, header := range [...]int{0, 4, 6} {
		if len(packet) >= header && crc32.Checksum(packet[header:], crc32.MakeTable(crc32.Castagnoli)) == sum {
			return true
		}
	}
	return false
}

// smackCRC is CRC-16/ARC. It is zero over a frame that ends in its own CRC.
func smackCRC(typeByte byte, data []byte) uint16 {
	crc := crcStep(0, typeByte)
	for _, b := range data {
		crc = crcStep(crc, b)
	}
	return crc
}

func crcStep(crc uint16, b byte) uint16 {
	crc ^= uint16(b)
	for range 8 {
		crc = crc>>1 ^ (crc&1)*0xA001
	}
	return crc
}
