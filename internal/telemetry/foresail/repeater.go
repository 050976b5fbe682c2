package foresail

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"github.com/sidsd/sidsd/internal/ax25"
	tm "github.com/sidsd/sidsd/internal/telemetry"
)

const (
	hdlcFlag = 0x7E
	fcsSize  = 2
)

// Repeated returns the AX.25 frame inside a repeater frame, if its checks pass.
// Its Info shares its bytes with frame.
func Repeated(frame []byte) (ax25.Frame, bool) {
	l, err := parseLink(frame)
	if err != nil || !l.carriesAX25() {
		return ax25.Frame{}, false
	}
	inner, err := l.repeated()
	return inner.Frame, err == nil
}

type repeated struct {
	ax25.Frame
	fcs       uint16
	fcsAgrees bool
}

func (l link) repeated() (repeated, error) {
	data := l.payload
	if l.gen.hdlcFlags {
		if len(data) < 2 || data[0] != hdlcFlag || data[len(data)-1] != hdlcFlag {
			return repeated{}, errors.New("its AX.25 frame does not start and end with 7E: it is cut short or damaged")
		}
		data = data[1 : len(data)-1]
	}
	if len(data) < fcsSize {
		return repeated{}, errors.New("too short for an AX.25 frame")
	}
	// The high byte comes first, unlike in ordinary AX.25.
	data, fcs := data[:len(data)-fcsSize], binary.BigEndian.Uint16(data[len(data)-fcsSize:])
	// Foresail-1p leaves the uplink's first FCS byte in a frame that it repeats,
	// so its CRC-32, which covers the same bytes, has the last word.
	agrees := ax25.FCS(data) == fcs
	if !agrees && !l.crcAgrees {
		return repeated{}, errors.New("its AX.25 checksum is wrong")
	}
	inner, err := ax25.Parse(data)
	if err != nil {
		return repeated{}, fmt.Errorf("its AX.25 frame: %w", err)
	}
	return repeated{inner, fcs, agrees}, nil
}

func (r *report) addRepeated(l link) error {
	r.Kind = "repeater"
	inner, err := l.repeated()
	if err != nil {
		return err
	}
	path := make([]string, len(inner.Path))
	for i, hop := range inner.Path {
		if path[i] = hop.String(); hop.Used {
			path[i] += "*"
		}
	}
	r.add("src", "Source", inner.Source.Call)
	r.add("src_ssid", "Source SSID", int64(inner.Source.SSID))
	r.add("dest", "Destination", inner.Destination.Call)
	r.add("dest_ssid", "Destination SSID", int64(inner.Destination.SSID))
	r.add("path", "Path", strings.Join(path, ","))
	r.add("control", "Control", int64(inner.Control))
	r.add("pid", "PID", int64(inner.PID))
	r.add("info", "Text", string(inner.Info))
	r.Fields = append(r.Fields, tm.Field{
		Key: "fcs", Label: "AX.25 checksum", Value: int64(inner.fcs), Unit: tm.UnitRaw,
	})
	r.add("fcs_ok", "AX.25 checksum agrees", inner.fcsAgrees)
	if l.crcAgrees {
		r.add("crc_ok", "Skylink CRC-32 agrees", true)
	}
	return nil
}
