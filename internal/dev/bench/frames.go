//go:build linux

package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/dev/packet"
	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/elements"
	"github.com/sidsd/sidsd/track/sgp4"
)

const (
	frameSize = 100
	header    = "\x88\x88\x60\xaa\xae\x8a\x60\x88\xa0\x60\xaa\xae\x8e\xe1\x03\xf0" // DP0UWG>DD0UWE
	// Frames that are put straight into a queue are numbered from here.
	backlogNumbers = 1 << 24
)

// frame returns an AX.25 frame with a number, and then noise.
func frame(number int) []byte {
	data := binary.BigEndian.AppendUint32([]byte(header), uint32(number))
	for noise := rand.NewPCG(1, uint64(number)); len(data) < frameSize; {
		data = binary.BigEndian.AppendUint64(data, noise.Uint64())
	}
	return data
}

// frameFrom is frame with another sender. A satellite with no callsign sends no AX.25.
func frameFrom(callsigns []string, number int) []byte {
	data := frame(number)
	if clear(data[:len(header)]); len(callsigns) > 0 {
		copy(data, packet.New(callsigns[0]+">CQ", ""))
	}
	return data
}

func frameNumber(data []byte) (int, bool) {
	if len(data) != frameSize {
		return 0, false
	}
	return int(binary.BigEndian.Uint32(data[len(header):])), true
}

// stream returns frames as a TNC sends them.
func stream(from, to int) (bytes []byte) {
	for number := from; number < to; number++ {
		bytes = kiss.Append(bytes, kiss.Frame{Data: frame(number)})
	}
	return bytes
}

// overhead returns UWE-3's elements moved to today, and a station that it is
// passing over now, so that every frame is tagged.
func overhead() (text string, orbit track.Orbit, station track.Station, err error) {
	now := time.Now().UTC()
	text = fmt.Sprintf("1 39446U 13066AG  %02d%03d.00000000  .00000173  00000-0  29448-4 0  999\n"+
		"2 39446  97.5964  97.0445 0070334 163.1260 197.2314 14.7851988734285\n", now.Year()%100, now.YearDay())
	sets, skipped := elements.Parse([]byte(text))
	if len(sets) == 0 {
		return "", nil, station, errors.Join(skipped...)
	}
	if orbit, err = sgp4.New(sets[0].Elements); err != nil {
		return "", nil, station, err
	}
	highest := track.Degrees(-90)
	for latitude := track.Degrees(-87); latitude < 90; latitude += 5 {
		for longitude := track.Degrees(-177); longitude < 180; longitude += 5 {
			place := track.Station{Latitude: latitude, Longitude: longitude}
			if look, err := place.Look(orbit, now); err == nil && look.Elevation > highest {
				highest, station = look.Elevation, place
			}
		}
	}
	return text, orbit, station, nil
}

// heard returns a frame with tags as long as real ones.
func heard(data []byte, at time.Time) forward.Frame {
	return forward.Frame{
		Time: at, Data: data, NORAD: 39446, Callsign: "DL0TST", Latitude: 49.7813, Longitude: 9.9738,
		Frequency: 437_387_696, Pointing: &forward.Pointing{Azimuth: 86.01, Elevation: 33.8},
	}
}

// fillQueue leaves frames waiting in a state folder, as an outage would.
func fillQueue(dir string, count int, apart time.Duration) error {
	q, err := queue.Open(dir, queue.Options{})
	if err != nil {
		return err
	}
	start := time.Now().Add(-time.Duration(count) * apart)
	var group []queue.Record
	for n := 0; n < count && err == nil; n++ {
		group = append(group, queue.Record{
			Frame:     heard(frame(backlogNumbers+n), start.Add(time.Duration(n)*apart)),
			Satellite: "UWE-3", Origin: "tnc", Deliveries: []queue.Delivery{{Destination: "operator"}},
		})
		if len(group) == 20_000 || n == count-1 {
			err, group = q.Store(group), nil
		}
	}
	return errors.Join(err, q.Close())
}
