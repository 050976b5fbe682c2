package wod

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/support/escape"
	tm "github.com/sidsd/sidsd/internal/telemetry"
)

var le = binary.LittleEndian

var extendedMagic = []byte{0x81, 0x34, 0x01, 0x00, 0x01, 0xBE, 0x00}

// uo22Survey is the channel list of the one known UO-22 file.
var uo22Survey = []int{0, 8, 16, 26, 1, 11, 3, 6, 33, 49, 17, 60, 39, 47, 55, 21, 34, 42, 43}

// A header is what precedes a file's samples.
type header struct {
	extended          bool
	name, description string // only if extended
	start, end        time.Time
	period            time.Duration
	channels          []int
}

func unixTime(data []byte) time.Time { return time.Unix(int64(le.Uint32(data)), 0).UTC() }

func stamp(at time.Time) string { return at.Format(time.RFC3339) }

// plausible starts with the year in which UoSAT-3 and AO-16 were launched.
func plausible(at time.Time) bool { return at.Year() >= 1990 && at.Year() < 2070 }

// fill reads all of data, which is the named part of a header.
func fill(r io.Reader, data []byte, part string) error {
	_, err := io.ReadFull(r, data)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the file is cut short in its %s; fetch it again", part)
	}
	return err
}

func startsWith(r *bufio.Reader, magic []byte) bool {
	head, _ := r.Peek(len(magic)) // a failing reader fails again when it is read
	return bytes.Equal(head, magic)
}

func text(padded []byte) string {
	padded, _, _ = bytes.Cut(padded, []byte{0})
	return escape.Printable(string(bytes.TrimSpace(padded)), 255)
}

// readUoSAT3 reads: start u32, end u32, period u16, count u8, channels u8.
func readUoSAT3(r io.Reader) (header, error) {
	var fixed [11]byte
	if err := fill(r, fixed[:], "header"); err != nil {
		return header{}, err
	}
	h := header{
		start: unixTime(fixed[0:]), end: unixTime(fixed[4:]), period: time.Duration(le.Uint16(fixed[8:])) * time.Second,
	}
	list := make([]byte, fixed[10])
	if err := fill(r, list, "channel list"); err != nil {
		return header{}, err
	}
	for _, number := range list {
		h.channels = append(h.channels, int(number))
	}
	return h, nil
}

// readExtendedStart reads the part before the channel list, and its length.
func readExtendedStart(r io.Reader) (h header, count int, err error) {
	var fixed struct {
		Magic       [7]byte
		Name        [12]byte
		_           byte
		Description [30]byte
		Start, End  [6]byte
		Period      uint16
		_           uint32
		Count       uint16
	}
	data := make([]byte, binary.Size(fixed))
	if err = fill(r, data, "header"); err == nil {
		_, err = binary.Decode(data, le, &fixed)
	}
	return header{
		extended: true, name: text(fixed.Name[:]), description: text(fixed.Description[:]),
		start: unixTime(fixed.Start[:]), end: unixTime(fixed.End[:]), period: time.Duration(fixed.Period) * time.Second,
	}, int(fixed.Count), err
}

func readExtended(r io.Reader) (header, error) {
	h, count, err := readExtendedStart(r)
	if err != nil {
		return header{}, err
	}
	// The list grows as it is read, since the count may be false.
	var entry [6]byte
	for range count {
		if err := fill(r, entry[:], "channel list"); err != nil {
			return header{}, err
		}
		// The flags may give the sample's width, so others cannot be ignored.
		if le.Uint16(entry[0:]) != 0x0002 || le.Uint16(entry[4:]) != 0x0200 {
			return header{}, fmt.Errorf("entry %d of the channel list, %X, has unknown flags: "+
				"the file is damaged, or in another format", len(h.channels)+1, entry)
		}
		h.channels = append(h.channels, int(le.Uint16(entry[2:])))
	}
	return h, nil
}

func readHeader(r *bufio.Reader) (header, error) {
	read := readUoSAT3
	if startsWith(r, extendedMagic) {
		read = readExtended
	}
	h, err := read(r)
	if err != nil {
		return header{}, err
	}
	switch {
	case h.end.Before(h.start):
		err = fmt.Errorf("it ends at %s, before its start at %s", stamp(h.end), stamp(h.start))
	case h.period == 0:
		err = errors.New("the sample period is 0 s")
	default:
		err = checkChannels(h.channels)
	}
	if err != nil {
		return header{}, fmt.Errorf("inconsistent header: %w; the file is damaged, or is not whole-orbit data", err)
	}
	return h, nil
}

// identify names the satellite, by the best evidence that there is.
func (h header) identify(given, source string) (satellite, evidence string) {
	switch {
	case h.name != "":
		return usualName(h.name), "the name in the file"
	case given != "":
		return usualName(given), "the name that you gave"
	case source != "":
		return usualName(source), "the PACSAT header's source"
	case !h.extended && slices.Equal(h.channels, uo22Survey):
		return uo22, "the channel list, which is that of a known UO-22 file"
	}
	return Unnamed, "nothing: the file does not name its satellite"
}

func (h header) report(satellite, evidence string) tm.Report {
	fields := []tm.Field{{Key: "format", Label: "Format", Value: "UoSAT-3"}}
	if h.extended {
		fields = []tm.Field{
			{Key: "format", Label: "Format", Value: "extended"},
			{Key: "satellite_name", Label: "Name in the file", Value: h.name},
			{Key: "description", Label: "Description", Value: h.description},
		}
	}
	fields = append(fields,
		tm.Field{Key: "identified_by", Label: "Satellite identified by", Value: evidence},
		tm.Field{Key: "start_utc", Label: "Start", Value: h.start},
		tm.Field{Key: "end_utc", Label: "End", Value: h.end},
		tm.Field{Key: "period_s", Label: "Sample period", Value: int64(h.period / time.Second), Unit: "s"},
	)
	return tm.Report{
		Satellite: satellite, Kind: KindHeader, Time: h.start, Fields: append(fields, listFields(h.channels)...),
	}
}
