package capture

import (
	"bytes"
	"encoding/hex"
	"regexp"
	"strings"
)

// SDRangel's packet demodulator logs a table in local time. Data is the frame with
// its FCS. The last two cells are its payload, as text and as hex:
//
//	Date,Time,Data,From,To,Via,Type,PID,Data ASCII,Data Hex
//	Sat May 30 2026,14:21:33,86a2...f06869a1b2,"RS0ISS","CQ","",UI,f0,"hi","6869"
//
// The text is not escaped, so it may hold quotes and run over several lines.

var (
	sdrangelHeader = strings.Fields("date time data from to via type pid dataascii datahex")
	qtDate         = regexp.MustCompile(`^[A-Z][a-z]{2} [A-Z][a-z]{2} +\d\d? \d{4}$`)
	anyClock       = regexp.MustCompile(`\d\d?:\d\d(:\d\d)?`)
)

func isSDRangelHeader(keys []string) bool { return hasAll(keys, sdrangelHeader[:5]...) }

func isSDRangelRow(cells []string) bool {
	return len(cells) > 3 && qtDate.MatchString(cells[0]) && clockShape.MatchString(cells[1]) &&
		(len(cells) < 8 || cells[6] == "UI")
}

// startsLikeSDRangel goes by what comes before the first FEND. A payload is written
// as it is, so one that holds KISS can make the whole log look like a KISS file.
func startsLikeSDRangel(head []byte) bool {
	start, _, _ := bytes.Cut(head, []byte{fend})
	sample := sampleOf(start)
	if len(sample) == 0 {
		return false
	}
	t := findTable(sample)
	return t != nil && t.format == SDRangel
}

// A spill follows a payload that has line breaks to the end of its row. Anyone can
// transmit text that looks like a row, and it must not be read as one.
type spill struct {
	text    []byte // what is still to come of the payload; nil between rows
	closing string // the end of the row: the payload in hex, from its first line break on
}

// start is given each row's frame, with its FCS.
func (s *spill) start(data []byte) {
	s.text = nil
	data = data[:max(0, len(data)-fcsSize)]
	if i := bytes.IndexAny(data, "\r\n"); i >= 0 {
		s.text, s.closing = bytes.Clone(data[i:]), hex.EncodeToString(data[i:])
	}
}

// takes reports whether a line is more of the row before. If that row has lost its
// end, the next is known by a time that is not in the payload.
func (s *spill) takes(line string) bool {
	if s.text == nil {
		return false
	}
	if strings.Contains(line, ":") {
		var found bool
		if _, s.text, found = bytes.Cut(s.text, []byte(anyClock.FindString(line))); !found {
			s.text = nil
			return false
		}
	}
	// The hex is twice as long as the text, so no line of the text can end in it.
	if strings.HasSuffix(strings.TrimRight(line, "\",;\t"), s.closing) {
		s.text = nil
	}
	return true
}
