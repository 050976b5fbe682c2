package wod

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strings"
)

// A PACSAT header is AA 55, then items of id u16, length u8 and data, up to an
// empty item 0. A bare file's start time can begin AA 55 too, so the magic
// takes in the first item, which is always the four-byte file number.
var pacsatMagic = []byte{0xAA, 0x55, 0x01, 0x00, 0x04}

const (
	itemFileSize    = 0x04
	itemFileType    = 0x08
	itemBodySum     = 0x09
	itemBodyOffset  = 0x0B
	itemSource      = 0x10
	itemCompression = 0x19

	typeWOD, typeWODLog = 3, 203
)

// pacsat is what matters here of a PACSAT header. A number that it lacks is -1.
type pacsat struct {
	source                      string
	fileType, bodySize, bodySum int64
}

// readPACSAT leaves r at the body, and reads nothing if there is no header.
func readPACSAT(r *bufio.Reader) (pacsat, error) {
	p := pacsat{fileType: -1, bodySize: -1, bodySum: -1}
	if !startsWith(r, pacsatMagic) {
		return p, nil
	}
	var buffer [math.MaxUint8]byte
	if err := fill(r, buffer[:2], "PACSAT header"); err != nil {
		return p, err
	}
	size, offset, fileSize := int64(2), int64(-1), int64(-1)
	for done := false; !done; {
		if err := fill(r, buffer[:3], "PACSAT header"); err != nil {
			return p, err
		}
		id, data := le.Uint16(buffer[:]), buffer[:buffer[2]]
		if err := fill(r, data, "PACSAT header"); err != nil {
			return p, err
		}
		size += 3 + int64(len(data))
		switch {
		case size > math.MaxUint16:
			return p, damagedPACSAT("it has no end")
		case id == 0 && len(data) == 0:
			done = true
		case id == itemFileSize && len(data) == 4:
			fileSize = int64(le.Uint32(data))
		case id == itemFileType && len(data) == 1:
			p.fileType = int64(data[0])
		case id == itemBodySum && len(data) == 2:
			p.bodySum = int64(le.Uint16(data))
		case id == itemBodyOffset && len(data) == 2:
			offset = int64(le.Uint16(data))
		case id == itemSource:
			p.source = withoutSSID(text(data))
		case id == itemCompression && len(data) == 1 && data[0] != 0:
			return p, fmt.Errorf("the PACSAT file is compressed (method %d); unpack it first", data[0])
		}
	}
	if offset < 0 {
		offset = size
	}
	switch {
	case offset < size:
		return p, damagedPACSAT(fmt.Sprintf("it is %d bytes long, and puts the body at byte %d", size, offset))
	case fileSize >= offset:
		p.bodySize = fileSize - offset
	case fileSize >= 0:
		return p, damagedPACSAT(fmt.Sprintf("it puts the body at byte %d of a file of %d bytes", offset, fileSize))
	}
	for gap := offset - size; gap > 0; gap-- {
		if err := fill(r, buffer[:1], "PACSAT header"); err != nil {
			return p, err
		}
	}
	if p.fileType >= 0 && p.fileType != typeWOD && p.fileType != typeWODLog && !startsWith(r, extendedMagic) {
		return p, fmt.Errorf("this PACSAT file is of type %d; whole-orbit data is of type %d or %d",
			p.fileType, typeWOD, typeWODLog)
	}
	return p, nil
}

func damagedPACSAT(fault string) error {
	return fmt.Errorf("inconsistent PACSAT header: %s; fetch the file again", fault)
}

// withoutSSID turns UOSAT5-11 into UOSAT5. An unknown name keeps its number,
// which may be part of it.
func withoutSSID(source string) string {
	if call, _, _ := strings.Cut(source, "-"); aliases[fold(call)] != "" {
		return call
	}
	return source
}

// A tally counts and sums a PACSAT file's body as it is read.
type tally struct {
	io.Reader
	size int64
	sum  uint16
}

func (t *tally) Read(data []byte) (int, error) {
	n, err := t.Reader.Read(data)
	t.size += int64(n)
	for _, b := range data[:n] {
		t.sum += uint16(b)
	}
	return n, err
}

// check compares a body that was read to its end with what the header promised.
func (p pacsat) check(body *tally) string {
	switch {
	case body.size < p.bodySize:
		return fmt.Sprintf("%d of the %d bytes that the PACSAT header promises are missing",
			p.bodySize-body.size, p.bodySize)
	case p.bodySum >= 0 && p.bodySum != int64(body.sum):
		return "the PACSAT checksum does not match, so some values may be wrong"
	}
	return ""
}
