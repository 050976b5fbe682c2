package wod

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/sidsd/sidsd/internal/ax25"
	tm "github.com/sidsd/sidsd/internal/telemetry"
)

// A record is a Unix time, u32, and then one byte for each channel.
const (
	timeSize       = 4
	longestRecord  = timeSize + 256
	provingRecords = 3 // so many evenly spaced times are not chance
)

var listPrefix = []byte("WOD:")

// A survey is the last channel list heard, and whose it is.
type survey struct {
	satellite string
	columns   []column
}

// NewAO16 returns a decoder for UI frames to WODCH, which list a survey's
// channels, and to WOD, which carry its records. It also takes those frames'
// information fields alone. Until a list is heard, the keys are col1, col2 and
// so on. Frames in this form from a callsign other than AO-16's are reported
// under that callsign, without AO-16's channel names.
func NewAO16() tm.Decoder { return new(survey) }

func (s *survey) Decode(frame []byte) ([]tm.Report, error) {
	const ui, pollBit = 0x03, 0x10
	header, err := ax25.Parse(frame)
	addressed := err == nil && header.Control&^pollBit == ui
	satellite := usualName(header.Source.Call)
	var reports []tm.Report
	switch to := header.Destination.Call; {
	case addressed && to == "WODCH" && (satellite == ao16 || bytes.HasPrefix(header.Info, listPrefix)):
		reports, err = s.list(satellite, header.Info)
	case addressed && to == "WOD" && (satellite == ao16 || satellite == s.satellite ||
		len(recordSizes(header.Info, provingRecords)) > 0):
		reports, err = s.records(satellite, header.Info)
	case bytes.HasPrefix(frame, listPrefix):
		satellite = ao16
		reports, err = s.list(satellite, frame)
	case len(recordSizes(frame, provingRecords)) > 0:
		satellite = ao16
		reports, err = s.records(satellite, frame)
	default:
		return nil, tm.ErrForeign
	}
	if err != nil {
		return nil, fmt.Errorf("%s whole-orbit data: %w", satellite, err)
	}
	return reports, nil
}

func (s *survey) list(satellite string, info []byte) ([]tm.Report, error) {
	// Even a damaged list may announce a new survey, which the old would mislabel.
	*s = survey{}
	digits, ok := bytes.CutPrefix(info, listPrefix)
	numbers, err := hex.DecodeString(string(bytes.Trim(digits, " \r\n\x00")))
	if !ok || err != nil || len(numbers) > longestRecord-timeSize {
		return nil, errors.New(`the channel list is not "WOD: " and up to 256 pairs of hex digits`)
	}
	channels := make([]int, len(numbers))
	for i, number := range numbers {
		channels[i] = int(number)
	}
	if err := checkChannels(channels); err != nil {
		return nil, err
	}
	*s = survey{satellite, columnsOf(satellite, channels)}
	return []tm.Report{{Satellite: satellite, Kind: KindHeader, Fields: listFields(channels)}}, nil
}

func (s *survey) records(satellite string, info []byte) ([]tm.Report, error) {
	columns, err := s.columnsFor(satellite, info)
	if err != nil {
		return nil, err
	}
	size := timeSize + len(columns)
	if extra := len(info) % size; extra != 0 || len(info) == 0 {
		return nil, fmt.Errorf("record %d is %w", len(info)/size+1, tm.CheckSize(extra, size))
	}
	reports := make([]tm.Report, 0, len(info)/size)
	for record := range slices.Chunk(info, size) {
		at, n := unixTime(record), len(reports)
		if !plausible(at) || n > 0 && (!at.After(reports[n-1].Time) || at.Sub(reports[n-1].Time) > longestPeriod) {
			return nil, fmt.Errorf("with the list's %d channels, record %d would be at %s: "+
				"the packet is damaged, or the list is another survey's", len(columns), n+1, stamp(at))
		}
		reports = append(reports,
			sample(satellite, at, columns, func(column int) int64 { return int64(record[timeSize+column]) }))
	}
	return reports, nil
}

func (s *survey) columnsFor(satellite string, info []byte) ([]column, error) {
	sizes := recordSizes(info, 2)
	if s.satellite == satellite && len(s.columns) > 0 {
		// Times that jitter can make every second record look like the pattern.
		size := timeSize + len(s.columns)
		if len(sizes) > 0 && !slices.ContainsFunc(sizes, func(fit int) bool { return fit%size == 0 }) {
			return nil, fmt.Errorf("the last list has %d channels, but the packet's times show %d: "+
				"the list is another survey's", len(s.columns), sizes[0]-timeSize)
		}
		return s.columns, nil
	}
	// Two times are evenly spaced whatever they are, so they must fill the packet.
	sizes = slices.DeleteFunc(sizes, func(size int) bool {
		return len(info) < provingRecords*size && len(info) != 2*size
	})
	if len(sizes) != 1 || hidesTime(info, sizes[0]) {
		return nil, errors.New(`no channel list has been heard, and the times do not settle the size of a record; ` +
			`decode the "WOD: ..." frame to WODCH first`)
	}
	columns := make([]column, sizes[0]-timeSize)
	for i := range columns {
		place := strconv.Itoa(i + 1)
		columns[i].raw = tm.Field{Key: "col" + place, Label: "Column " + place, Unit: tm.UnitRaw}
	}
	return columns, nil
}

// hidesTime reports whether what would be the first record's counts hold a time
// between its own and the next, as when unevenly spaced records are taken for one.
func hidesTime(data []byte, size int) bool {
	for at := timeSize + 1; at+timeSize < size; at++ {
		if inner := le.Uint32(data[at:]); inner > le.Uint32(data) && inner < le.Uint32(data[size:]) {
			return true
		}
	}
	return false
}

// recordSizes returns the sizes that give at least so many whole records, with
// plausible and evenly spaced times. Multiples of such a size are left out.
func recordSizes(data []byte, least int) (sizes []int) {
	for size := timeSize + 1; size <= min(longestRecord, len(data)/least); size++ {
		if evenlySpaced(data, size) && !slices.ContainsFunc(sizes,
			func(smaller int) bool { return size%smaller == 0 }) {
			sizes = append(sizes, size)
		}
	}
	return sizes
}

func evenlySpaced(data []byte, size int) bool {
	step := unixTime(data[size:]).Sub(unixTime(data))
	if step <= 0 || step > longestPeriod || !plausible(unixTime(data)) {
		return false
	}
	for ; len(data) >= size+timeSize; data = data[size:] {
		if unixTime(data[size:]).Sub(unixTime(data)) != step {
			return false
		}
	}
	return true
}
