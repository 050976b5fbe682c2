package foresail

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"

	tm "github.com/sidsd/sidsd/internal/telemetry"
)

const (
	identity     = "OH2F1S"
	prefix       = "\x66" + identity // version 12, and the identity's length
	headerSize   = 11
	repeaterVC   = 3
	tddExtension = 4
)

// A generation is one of the two satellites, which share a frequency and an
// identity but no layout.
type generation struct {
	name         string
	header       tm.Layout // after the prefix
	housekeeping map[byte]table

	vcMask, authenticated, hasPayload, hasCRC, fragment byte // bits of the flags; 0 if it has none

	extensionLengthAt int
	extensionBias     int // what an extension's length leaves out
	tagSize           int
	hdlcFlags         bool // around a repeater frame
}

var fs1p = &generation{
	name: "Foresail-1p",
	header: tm.Layout{
		tm.U8("flags_byte", "Skylink flags").Raw().With(
			tm.Bits(0, 2, "vc", "Virtual channel"),
			tm.Flag(2, "arq", "ARQ on"),
			tm.Flag(3, "authenticated", "Has authentication tag"),
			tm.Flag(4, "has_crc", "Has CRC-32"),
			tm.Bits(5, 2, "fragment", "Fragment control").Raw(),
		),
		tm.U16("sequence", "Frame sequence"),
		tm.U8("extension_length", "Extension length").In("bytes"),
	},
	housekeeping: map[byte]table{2: {"obc", obc1p}, 3: {"eps", eps1p}, 4: {"uhf", uhf1p}, 5: {"adcs", adcs1p}},
	vcMask:       0x03, authenticated: 0x08, hasCRC: 0x10, fragment: 0x60,
	extensionLengthAt: 10, extensionBias: 1, tagSize: 4,
}

var fs1 = &generation{
	name: "Foresail-1",
	header: tm.Layout{
		tm.U8("flags_byte", "Skylink flags").Raw().With(
			tm.Bits(0, 3, "vc", "Virtual channel"),
			tm.Flag(3, "authenticated", "Has authentication tag"),
			tm.Flag(4, "arq", "ARQ on"),
			tm.Flag(5, "has_payload", "Has payload"),
		),
		tm.U8("extension_length", "Extension length").In("bytes"),
		tm.U16("sequence", "Frame sequence"),
	},
	housekeeping: map[byte]table{2: {"obc", obc1}, 3: {"eps", eps1}, 4: {"uhf", uhf1}, 5: {"adcs", adcs1}},
	vcMask:       0x07, authenticated: 0x08, hasPayload: 0x20,
	extensionLengthAt: 8, tagSize: 8, hdlcFlags: true,
}

var tdd = tm.Layout{
	tm.U16("tdd_window", "TDD window").Raw(),
	tm.U16("tdd_remaining", "TDD window left").Raw(),
}

// A link is a Skylink frame whose header is sound. Its slices are the frame's.
type link struct {
	gen                       *generation
	flags, vc                 byte
	header, tdd, payload, tag []byte
	crcAgrees                 bool
	fault                     error // in what follows the header
}

// parseLink finds the generation whose layout the frame fits.
func parseLink(frame []byte) (link, error) {
	if !bytes.HasPrefix(frame, []byte(prefix)) {
		return link{}, tm.ErrForeign
	}
	if len(frame) < headerSize {
		return link{}, fmt.Errorf("a Foresail frame's Skylink header is %w", tm.CheckSize(len(frame), headerSize))
	}
	// Having no extensions proves nothing: a zero in one generation's sequence
	// number reads so in the other's layout.
	var plausible link
	for _, gen := range []*generation{fs1p, fs1} {
		switch l, fits := gen.split(frame); {
		case !fits:
		case l.verified():
			return l, nil
		case frame[gen.extensionLengthAt] > 0 && plausible.gen == nil:
			plausible = l
		}
	}
	if plausible.gen == nil {
		return link{}, errors.New("the Skylink header fits neither Foresail-1p nor Foresail-1: " +
			"the frame is cut short or damaged")
	}
	return plausible, nil
}

// split reports whether the extensions fill their length exactly.
func (g *generation) split(frame []byte) (link, bool) {
	flags := frame[len(prefix)]
	l := link{gen: g, flags: flags, vc: flags & g.vcMask, header: frame[len(prefix):headerSize]}
	end := headerSize + int(frame[g.extensionLengthAt])
	if end > len(frame) {
		return l, false
	}
	for rest := frame[headerSize:end]; len(rest) > 0; {
		size := int(rest[0]>>4) + g.extensionBias
		if size == 0 || size > len(rest) {
			return l, false
		}
		if rest[0]&0x0F == tddExtension {
			if l.tdd = rest[1:size]; len(l.tdd) != tdd.Size() {
				return l, false
			}
		}
		rest = rest[size:]
	}

	var tagSize, crcSize int
	if flags&g.authenticated != 0 {
		tagSize = g.tagSize
	}
	if flags&g.hasCRC != 0 {
		crcSize = crc32.Size
	}
	crcAt := len(frame) - crcSize
	if tagAt := crcAt - tagSize; tagAt < end {
		l.fault = fmt.Errorf("short by at least %d bytes", end-tagAt)
	} else {
		l.payload, l.tag = frame[end:tagAt], frame[tagAt:crcAt]
	}
	if crcSize > 0 && l.fault == nil {
		if l.crcAgrees = crc32.ChecksumIEEE(frame[:crcAt]) == binary.BigEndian.Uint32(frame[crcAt:]); !l.crcAgrees {
			l.fault = errors.New("its Skylink CRC-32 is wrong")
		}
	}
	return l, true
}

// verified reports whether a length or a checksum confirms the layout.
func (l link) verified() bool {
	var err error
	switch {
	case l.crcAgrees:
	case l.carriesPUS():
		_, err = parsePacket(l.payload)
	case l.carriesAX25():
		_, err = l.repeated()
	default:
		return false
	}
	return err == nil
}

// idle frames carry only the link's own control data.
func (l link) idle() bool {
	if l.gen.hasPayload != 0 {
		return l.flags&l.gen.hasPayload == 0
	}
	return len(l.payload) == 0
}

func (l link) whole() bool       { return l.fault == nil && !l.idle() && l.flags&l.gen.fragment == 0 }
func (l link) carriesPUS() bool  { return l.whole() && l.vc <= 1 }
func (l link) carriesAX25() bool { return l.whole() && l.vc == repeaterVC }
