// Package foresail decodes the frames of Foresail-1p and Foresail-1, and puts
// their downlinked files together.
//
// As a demodulator delivers it, without sync word, length or parity, a frame is
//
//	66 "OH2F1S"  flags, sequence, extension length  extensions  payload  [tag]  [CRC-32]
//
// The payload is a PUS packet on virtual channels 0 and 1, and an AX.25 frame on
// channel 3. Housekeeping bodies are little-endian, and all else is big-endian.
// The tag needs a secret key, so it is shown and not checked.
package foresail

import (
	"bytes"
	"encoding/binary"
	"fmt"

	tm "github.com/sidsd/sidsd/internal/telemetry"
)

// Decode decodes a frame of either satellite into one report, whose kind is obc,
// eps, uhf, adcs, deployment, event, ack, file, file-block, repeater, idle or
// unknown. With an error, a report has only the headers that were sound.
func Decode(frame []byte) ([]tm.Report, error) {
	l, err := parseLink(frame)
	if err != nil {
		return nil, err
	}
	r := report{Report: tm.Report{Satellite: l.gen.name, Kind: tm.KindUnknown}}
	r.addHeader(l.gen.header, l.header)
	r.addHeader(tdd, l.tdd)
	switch {
	case l.fault != nil:
		err = l.fault
	case l.idle():
		r.Kind = "idle"
	case l.carriesPUS():
		err = r.addPacket(l)
	case l.carriesAX25():
		err = r.addRepeated(l)
	default:
		r.addHex("payload_hex", "Payload", l.payload)
	}
	if err != nil {
		what := r.Kind
		if what == tm.KindUnknown {
			what = "frame"
		}
		r.Fields = r.headers
		return []tm.Report{r.Report}, fmt.Errorf("%s %s: %w", r.Satellite, what, err)
	}
	r.Fields = append(r.Fields, r.headers...)
	r.addHex("auth_hex", "Authentication tag", l.tag)
	return []tm.Report{r.Report}, nil
}

// A report keeps the headers apart, so that what the satellite said comes first.
type report struct {
	tm.Report
	headers []tm.Field
}

// addHeader adds the header at the start of data, if all of it is there.
func (r *report) addHeader(layout tm.Layout, data []byte) {
	if fields, err := layout.Decode(data[:min(len(data), layout.Size())], binary.BigEndian); err == nil {
		r.headers = append(r.headers, fields...)
	}
}

func (r *report) add(key, label string, value any) {
	r.Fields = append(r.Fields, tm.Field{Key: key, Label: label, Value: value})
}

func (r *report) addHex(key, label string, data []byte) {
	if len(data) > 0 {
		r.add(key, label, tm.Hex(bytes.Clone(data)))
	}
}

// addStart adds the fields at the start of data, and returns the rest.
func (r *report) addStart(layout tm.Layout, data []byte) ([]byte, error) {
	size := min(len(data), layout.Size())
	fields, err := layout.Decode(data[:size], binary.BigEndian)
	r.Fields = append(r.Fields, fields...)
	return data[size:], err
}
