package iq

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/radio/dsp"
	"github.com/sidsd/sidsd/internal/support/timezone"
	"github.com/sidsd/sidsd/track"
)

// A WAV file is chunks, each with a name and a length. "fmt " describes the samples in "data", and
// SDR#'s "auxi" has the start, as eight uint16 from the year down, the end, and the frequency.
// The names say more:
//
//	SDRSharp_20260501_102133Z_436500000Hz_IQ.wav    SDR#, and HDSDR; in UTC
//	baseband_436500000Hz_10-21-33_01-05-2026.wav    SDR++; in local time
var (
	utcName       = regexp.MustCompile(`_(\d{8}_\d{6})Z`)
	localName     = regexp.MustCompile(`Hz_(\d\d-\d\d-\d\d_\d\d-\d\d-\d{4})`)
	frequencyName = regexp.MustCompile(`(?:^|_)(\d{1,12})(k?)Hz`)
	audioName     = regexp.MustCompile(`(?i)^audio_|_AF\.wav$`)
)

const mostChunks = 100

var le = binary.LittleEndian

func (r *Recording) readWAV(whole *io.SectionReader, name string, given Given) error {
	var auxi, format []byte
	for at, n := int64(12), 0; n < mostChunks; n++ {
		var chunk [8 + 40]byte
		read, _ := whole.ReadAt(chunk[:], at)
		if read < 8 {
			break
		}
		length, rest := int64(le.Uint32(chunk[4:])), whole.Size()-at-8
		switch content := chunk[8:min(int64(read), 8+length)]; string(chunk[:4]) {
		case "fmt ":
			format = content
		case "auxi":
			auxi = content
		case "data":
			// A recorder that was cut off leaves no length, and one over 4 GiB does not fit.
			if length == 0 || length == math.MaxUint32 || rest > math.MaxUint32 {
				length = rest
			}
			r.data, r.Truncated = io.NewSectionReader(whole, at+8, min(length, rest)), length > rest
		}
		at += 8 + length + length%2
	}
	if err := r.readFormat(format, name); err != nil {
		return err
	}
	start, err := startOf(name, auxi, given)
	r.Segments = []Segment{{Start: start, Frequency: frequencyOf(name, auxi)}}
	return err
}

func (r *Recording) readFormat(chunk []byte, name string) error {
	const integer, float, extensible = 1, 3, 0xFFFE
	if len(chunk) < 16 {
		return errors.New("its WAV header is cut short or damaged; check that the file was copied whole")
	}
	kind, channels, bits := le.Uint16(chunk), le.Uint16(chunk[2:]), le.Uint16(chunk[14:])
	if kind == extensible && len(chunk) >= 26 {
		kind = le.Uint16(chunk[24:])
	}
	r.Rate, r.Format = float64(le.Uint32(chunk[4:])), map[[2]uint16]dsp.Format{
		{integer, 8}: dsp.Uint8, {integer, 16}: dsp.Int16, {integer, 32}: dsp.Int32, {float, 32}: dsp.Float32,
	}[[2]uint16{kind, bits}]
	switch {
	case channels != 2 || audioName.MatchString(name):
		return ErrAudio
	case r.Format == "":
		return fmt.Errorf("its samples have %d bits, in WAV's encoding %d; save them with 8, 16 or 32 bits", bits, kind)
	}
	return nil
}

func frequencyOf(name string, auxi []byte) track.Hertz {
	var named int64
	if match := frequencyName.FindStringSubmatch(name); match != nil {
		named, _ = strconv.ParseInt(match[1]+strings.Replace(match[2], "k", "000", 1), 10, 64)
	}
	if len(auxi) < 36 || auxiTime(auxi).IsZero() { // Some programs put XML there.
		return track.Hertz(named)
	}
	// The chunk has every digit, but is too small for a microwave frequency.
	if exact := int64(le.Uint32(auxi[32:])); named == 0 || max(exact-named, named-exact) < 1000 {
		return track.Hertz(exact)
	}
	return track.Hertz(named)
}

// startOf returns zero if neither name nor chunk has a time, or the person has given it.
func startOf(name string, auxi []byte, given Given) (start time.Time, err error) {
	if match := utcName.FindStringSubmatch(name); match != nil {
		start, _ = time.Parse("20060102_150405", match[1])
		return start, nil
	}
	if match := localName.FindStringSubmatch(name); match != nil {
		start, _ = time.Parse("15-04-05_02-01-2006", match[1])
	}
	switch start = cmp.Or(start, auxiTime(auxi)); {
	case start.IsZero() || !given.Start.IsZero():
		return time.Time{}, nil
	case given.Zone == nil:
		return start, errors.New("its time names no zone; " +
			"give that of the computer which recorded it, such as --zone Europe/Berlin or --zone UTC")
	}
	start, shift := timezone.Resolve(start, given.Zone)
	if shift != 0 {
		err = errors.New("the clocks of that zone were changed at its time; " +
			"give its start with an offset, such as --start 2026-10-25T02:30+02:00")
	}
	return start, err
}

func auxiTime(auxi []byte) (t time.Time) {
	if len(auxi) < 16 {
		return t
	}
	field := func(i int) int { return int(le.Uint16(auxi[2*i:])) }
	t, _ = time.Parse("2006 1 2 15 4 5.000", fmt.Sprintf("%d %d %d %02d %d %d.%03d",
		field(0), field(1), field(3), field(4), field(5), field(6), field(7))) // The third is the weekday.
	return t
}
