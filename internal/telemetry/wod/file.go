package wod

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/support/escape"
	tm "github.com/sidsd/sidsd/internal/telemetry"
)

// The most that is believed of data which has no magic number.
const longestPeriod, longestSurvey = time.Hour, 31 * 24 * time.Hour

// maxSamples is the most bytes of samples in a file: a week of 100 channels every 30 s.
const maxSamples = 4 << 20

// IsFile reports whether head, up to the first 4 KiB of a file, starts a
// UoSAT-3 or extended whole-orbit data file, with or without a PACSAT header.
func IsFile(head []byte) bool {
	r := bufio.NewReader(bytes.NewReader(head))
	wrapper, err := readPACSAT(r)
	if err != nil {
		return false
	}
	if wrapper.fileType >= 0 || startsWith(r, extendedMagic) {
		return true // whatever else is wrong, ReadFile can say so
	}
	h, err := readHeader(r)
	if err != nil || !plausible(h.start) || h.end.Sub(h.start) > longestSurvey || h.period > longestPeriod {
		return false
	}
	// The first samples are enough: later damage does not make it another format.
	samples, _ := r.Peek(max(64, 2*len(h.channels)))
	for ; len(samples) >= 2; samples = samples[2:] {
		if le.Uint16(samples) > maxCount {
			return false
		}
	}
	return len(recordSizes(head, provingRecords)) == 0
}

// ReadFile calls each with a report of KindHeader, and then with one of
// KindSample for every whole sample. The note, if not empty, says what was cut
// off or is in doubt. A cut or inconsistent header is an error, and so is a
// sample whose time the header rules out. An error from each is returned as it is.
func ReadFile(r io.Reader, each func(tm.Report) error) (note string, err error) {
	return ReadFileAs("", r, each)
}

// ReadFileAs is ReadFile for a user who knows the satellite. An extended file
// has the satellite's name in it, and that name holds.
func ReadFileAs(satellite string, r io.Reader, each func(tm.Report) error) (note string, err error) {
	whole := bufio.NewReader(r)
	wrapper, err := readPACSAT(whole)
	if err != nil {
		return "", err
	}
	counted := &tally{Reader: whole}
	if wrapper.bodySize >= 0 {
		counted.Reader = io.LimitReader(whole, wrapper.bodySize)
	}
	body := bufio.NewReader(counted)
	h, err := readHeader(body)
	if err != nil {
		return "", err
	}
	given := escape.Printable(strings.TrimSpace(satellite), 255)
	satellite, evidence := h.identify(given, wrapper.source)
	if err := each(h.report(satellite, evidence)); err != nil {
		return "", err
	}
	notes, err := h.readSamples(satellite, body, each)
	if err != nil {
		return "", err
	}
	notes = append(notes, wrapper.check(counted))
	if _, err := whole.Peek(1); err == nil {
		notes = append(notes, "bytes after the end that the PACSAT header gives were not read")
	}
	if given != "" && fold(usualName(given)) != fold(satellite) {
		notes = append(notes, fmt.Sprintf("the file says that it is from %s, so it was not read as %s",
			satellite, given))
	}
	return strings.Join(slices.DeleteFunc(notes, func(note string) bool { return note == "" }), "; "), nil
}

// readSamples reads u16 counts. In an extended file, each sample's follow its
// time, u32, and two zero bytes.
func (h header) readSamples(satellite string, r io.Reader, each func(tm.Report) error) (notes []string, err error) {
	columns := columnsOf(satellite, h.channels)
	lead := 0
	if h.extended {
		lead = 6
	}
	record := make([]byte, lead+2*len(columns))
	count := func(column int) int64 { return int64(le.Uint16(record[lead+2*column:])) }
	var samples, tooWide int64
	for next := h.start; ; samples++ {
		n, err := io.ReadFull(r, record)
		switch {
		case errors.Is(err, io.ErrUnexpectedEOF):
			notes = append(notes, fmt.Sprintf("the file is cut short: "+
				"sample %d has only %d of its %d bytes, and is left out", samples+1, n, len(record)))
		case errors.Is(err, io.EOF) && samples == 0:
			notes = append(notes, "the file is cut short: it has no samples")
		case errors.Is(err, io.EOF):
			// A survey's span need not be a multiple of its period.
			if h.end.Sub(next) >= h.period {
				notes = append(notes, fmt.Sprintf("the file is cut short: its last sample is at %s, "+
					"and the survey ends at %s", stamp(next.Add(-h.period)), stamp(h.end)))
			}
		case err != nil:
			return nil, err
		}
		if err != nil {
			break
		}
		if (samples+1)*int64(len(record)) > maxSamples {
			return nil, fmt.Errorf("reading stops at sample %d: the file is larger than %d MiB, "+
				"so it is padded or is not whole-orbit data", samples+1, maxSamples>>20)
		}
		at := next
		if h.extended {
			at = unixTime(record)
		}
		if slack := h.period + time.Minute; at.Before(h.start.Add(-slack)) || at.After(h.end.Add(slack)) {
			return nil, fmt.Errorf("sample %d is at %s, outside the survey from %s to %s: "+
				"the file is damaged from there on; fetch it again", samples+1, stamp(at), stamp(h.start), stamp(h.end))
		}
		for column := range columns {
			if count(column) > maxCount {
				tooWide++
			}
		}
		if err := each(sample(satellite, at, columns, count)); err != nil {
			return nil, err
		}
		next = at.Add(h.period)
	}
	if tooWide > 0 {
		notes = append(notes,
			fmt.Sprintf("counts that do not fit in 12 bits are in doubt, and were left raw: %d", tooWide))
	}
	return notes, nil
}
