package pskreporter

import (
	"encoding/binary"
	"time"
)

// A datagram is an IPFIX message, big-endian throughout:
//
//	header  [receiver template  sender template]  receiver  senders
//
// Each part after the header is a set: an id, a length, and content that is
// padded with zeros to a multiple of four bytes.
const (
	ipfixVersion = 10
	maxDatagram  = 1400
	maxText      = 254

	templateSet        = 2
	optionsTemplateSet = 3
	receiverSet        = 0x9992
	senderSet          = 0x9993
	wideSenderSet      = 0x9994 // A new layout needs a new id.

	enterprise    = 30351
	enterpriseBit = 0x8000
	variable      = 0xFFFF

	senderCallsign    = enterpriseBit | 1
	receiverCallsign  = enterpriseBit | 2
	receiverLocator   = enterpriseBit | 4
	frequency         = enterpriseBit | 5
	decoderSoftware   = enterpriseBit | 8
	mode              = enterpriseBit | 10
	informationSource = enterpriseBit | 11
	flowStartSeconds  = 150

	automatic = 1 // The only information source that the service counts.
)

// A message is what a datagram holds besides its reports.
type message struct {
	station   Station
	time      time.Time
	sequence  uint32 // How many reports were sent before it.
	session   uint32
	templates bool
	wide      bool // Frequencies take five bytes, not four.
}

type field struct{ id, length uint16 }

// encode returns a datagram with the first n reports, as many as fit. It is
// full if another like the last would not.
func (m message) encode(reports []Report) (datagram []byte, n int, full bool) {
	id, width := uint16(senderSet), uint16(4)
	if m.wide {
		id, width = wideSenderSet, 5
	}
	datagram = appendWords(nil, ipfixVersion, 0)
	for _, value := range []uint32{uint32(m.time.Unix()), m.sequence, m.session} {
		datagram = binary.BigEndian.AppendUint32(datagram, value)
	}
	if m.templates {
		const scopeFields = 1
		receiver := []field{{receiverCallsign, variable}, {receiverLocator, variable}, {decoderSoftware, variable}}
		sender := []field{{senderCallsign, variable}, {frequency, width}, {mode, variable}, {informationSource, 1}, {flowStartSeconds, 4}}
		datagram = appendSet(datagram, optionsTemplateSet, appendFields(appendWords(nil, receiverSet, uint16(len(receiver)), scopeFields), receiver))
		datagram = appendSet(datagram, templateSet, appendFields(appendWords(nil, id, uint16(len(sender))), sender))
	}
	datagram = appendSet(datagram, receiverSet, appendTexts(nil, m.station.Callsign, m.station.Locator, m.station.Software))

	// The room is a multiple of four, so the padding always fits.
	room := maxDatagram - len(datagram) - 4
	var records []byte
	for _, report := range reports {
		record := appendTexts(nil, report.Callsign)
		record = append(record, binary.BigEndian.AppendUint64(nil, uint64(report.Frequency))[8-width:]...)
		record = append(appendTexts(record, report.Mode), automatic)
		record = binary.BigEndian.AppendUint32(record, uint32(report.Time.Unix()))
		full = len(records)+2*len(record) > room
		if len(records)+len(record) > room {
			break
		}
		records, n = append(records, record...), n+1
	}
	datagram = appendSet(datagram, id, records)
	binary.BigEndian.PutUint16(datagram[2:], uint16(len(datagram)))
	return datagram, n, full
}

func appendWords(to []byte, words ...uint16) []byte {
	for _, word := range words {
		to = binary.BigEndian.AppendUint16(to, word)
	}
	return to
}

func appendFields(to []byte, fields []field) []byte {
	for _, f := range fields {
		if to = appendWords(to, f.id, f.length); f.id&enterpriseBit != 0 {
			to = binary.BigEndian.AppendUint32(to, enterprise)
		}
	}
	return to
}

func appendTexts(to []byte, texts ...string) []byte {
	for _, text := range texts {
		to = append(append(to, byte(len(text))), text...)
	}
	return to
}

func appendSet(to []byte, id uint16, content []byte) []byte {
	padding := make([]byte, -len(content)&3)
	to = appendWords(to, id, uint16(4+len(content)+len(padding)))
	return append(append(to, content...), padding...)
}
