package foresail

import (
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	tm "github.com/sidsd/sidsd/internal/telemetry"
)

const (
	packetID         = 0x0B34 // telemetry, with a secondary header, from APID 820
	pusVersion       = 0x10
	pusPrimarySize   = 6
	pusHeaderSize    = 9
	clockSize        = 4
	deploymentSize   = 10
	deploymentReport = 6

	serviceAck, serviceHousekeeping, serviceEvent, serviceFile = 1, 3, 4, 6
	fileDescription, fileBlock                                 = 7, 13
)

var (
	pusHeader = tm.Layout{
		tm.Skip(2).With(tm.Bits(0, 11, "apid", "APID")),
		tm.Skip(2), // the packet ID again, where the standard has a counter
		tm.U16("pus_length", "PUS length").In("bytes"),
		tm.Skip(1),
		tm.U8("service", "Service"),
		tm.U8("subtype", "Subtype"),
	}
	clock = tm.Layout{tm.U32("timestamp_utc", "Clock").Since(time.Unix(0, 0), time.Second)}
	ack   = tm.Layout{
		tm.U16("tc_packet_id", "Command's packet ID"),
		tm.U16("tc_sequence_control", "Command's sequence control"),
	}
	event1 = tm.Layout{tm.U16("rid", "Event")}
	// Sources disagree on this number's byte order.
	event1p = tm.Layout{tm.U16("rid", "Event (byte order in doubt)").Raw()}
)

// A table is one kind of housekeeping.
type table struct {
	kind   string
	layout tm.Layout
}

type packet struct {
	service, subtype byte
	data             []byte
}

// parsePacket also returns a packet of the wrong length, if its header is sound.
func parsePacket(payload []byte) (*packet, error) {
	if len(payload) < pusHeaderSize {
		return nil, fmt.Errorf("its PUS header is %w", tm.CheckSize(len(payload), pusHeaderSize))
	}
	if binary.BigEndian.Uint16(payload) != packetID || payload[6] != pusVersion {
		return nil, errors.New("its payload does not start with the satellite's PUS header")
	}
	p := &packet{service: payload[7], subtype: payload[8], data: payload[pusHeaderSize:]}
	// Unlike the standard's, this length is not one less than the bytes after it.
	got, want := len(payload)-pusPrimarySize, int(binary.BigEndian.Uint16(payload[4:]))
	switch {
	case got < want:
		return p, fmt.Errorf("%s short of its PUS length of %d", plural(want-got, "byte"), want)
	case got > want:
		return p, fmt.Errorf("%s longer than its PUS length of %d", plural(got-want, "byte"), want)
	}
	return p, nil
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

func (p *packet) kind(gen *generation) string {
	switch {
	case p.service == serviceAck:
		return "ack"
	case p.service == serviceHousekeeping && p.subtype == deploymentReport:
		return "deployment"
	case p.service == serviceHousekeeping && gen.housekeeping[p.subtype].layout != nil:
		return gen.housekeeping[p.subtype].kind
	case p.service == serviceEvent && p.subtype >= 1 && p.subtype <= 4: // PUS's four severities
		return "event"
	case p.service == serviceFile && p.subtype == fileDescription:
		return "file"
	case p.service == serviceFile && p.subtype == fileBlock:
		return "file-block"
	}
	return tm.KindUnknown
}

func (r *report) addPacket(l link) error {
	p, err := parsePacket(l.payload)
	if p == nil {
		return err
	}
	r.Kind = p.kind(l.gen)
	r.addHeader(pusHeader, l.payload)
	data := p.data
	if r.Kind != tm.KindUnknown && (p.service == serviceHousekeeping || p.service == serviceEvent) {
		if len(data) >= clockSize {
			r.addHeader(clock, data)
			r.Time = time.Unix(int64(binary.BigEndian.Uint32(data)), 0).UTC()
			data = data[clockSize:]
		} else if err == nil {
			err = fmt.Errorf("its time is %w", tm.CheckSize(len(data), clockSize))
		}
	}
	if err != nil {
		return err
	}

	switch r.Kind {
	case "ack":
		data, err = r.addStart(ack, data)
		r.addHex("rest_hex", "Further data", data)
	case "event":
		layout := event1
		if l.gen == fs1p {
			layout = event1p
		}
		data, err = r.addStart(layout, data)
		r.addHex("info_hex", "Event data", data)
	case "deployment":
		if l.gen == fs1 { // 1p's size is not known
			err = tm.CheckSize(len(data), deploymentSize)
		}
		r.addHex("body_hex", "Undocumented data", data)
	case "file":
		err = r.addDescription(data)
	case "file-block":
		err = r.addBlock(data)
	case tm.KindUnknown:
		r.addHex("body_hex", "Data", data)
	default:
		r.Fields, err = l.gen.housekeeping[p.subtype].layout.Decode(data, binary.LittleEndian)
		r.unpackQuaternion()
	}
	return err
}
