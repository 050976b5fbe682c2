package capture

import (
	"bytes"
	"encoding/hex"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// This file tells who wrote a table or JSON Lines, and whose receptions they hold.

var (
	// The columns of "sidsd export", and of a receiver's, as key returns them.
	stationHeader = strings.Fields("time frame tncport norad satellite station latitude longitude " +
		"source frequency azimuth elevation approximate state held evidence frequencysource")
	receiverHeader = strings.Fields("time frame tncport norad station latitude longitude " +
		"frequency azimuth elevation received version")
	exportStates = []string{"waiting", "delivered", "rejected", "held", "stored"}

	// callsignShape allows EA8/DL1ABC/P, and an SSID, a locator or another word after it.
	callsignShape = regexp.MustCompile(`^(?:[A-Z0-9]{1,4}/)?((?:[A-Z]{1,2}|\d[A-Z]{1,2})\d{1,4}[A-Z]{1,4})(?:[-/_ ].*)?$`)
	notStation    = regexp.MustCompile(`^(sat|spacecraft|dest|(to|via|path)(#|$)|grid|locator|qth)`)
)

// lostHeader returns the header of a known table that has a row like this, or nil.
func lostHeader(cells []string) []string {
	state, received := slices.Index(stationHeader, "state"), slices.Index(receiverHeader, "received")
	switch {
	case isSDRangelRow(cells):
		return sdrangelHeader
	case len(cells) <= received || timeParts(cells[0]) == nil || strings.Trim(cells[2]+cells[3], "0123456789,.") != "":
		return nil
	case len(cells) > state && slices.Contains(exportStates, strings.ToLower(cells[state])):
		return stationHeader[:min(len(cells), len(stationHeader))] // Earlier releases wrote fewer columns.
	case timeParts(cells[received]) != nil:
		return receiverHeader
	}
	return nil
}

func hasAll(keys []string, wanted ...string) bool {
	return !slices.ContainsFunc(wanted, func(key string) bool { return !slices.Contains(keys, key) })
}

// isOwnExport reports whether sidsd wrote these keys. Its times are then in UTC,
// and its frames are as they were sent.
func isOwnExport(keys []string) bool {
	return slices.Contains(keys, "evidence") || hasAll(keys, "station", "tncport", "state") ||
		hasAll(keys, "station", "norad", "received")
}

// isSatNOGSAPI reports whether a row with these keys is from SatNOGS DB's API. People
// pick the keys that they need, so one of its own is enough, or its way to name a station.
func isSatNOGSAPI(keys []string, observer string) bool {
	return hasAll(keys, "appsource") || hasAll(keys, "associatedsatellites") || hasAll(keys, "satid", "noradcatid") ||
		hasAll(keys, "observer", "observationid") || gridSuffix.MatchString(observer)
}

// recognise works out who wrote the table, in which zone, and who heard its frames.
func (t *table) recognise(body [][]string) {
	times := t.times(body)
	t.order, t.own = dateOrder(times), isOwnExport(t.header)
	zoned := count(times, func(text string) bool {
		when, err := parseTime(text, t.order)
		return err == nil && when.zoned
	})
	t.utc = namesUTC(t.header, t.columns)
	if column := t.columns[fieldTime]; column >= 0 && column < len(t.header) {
		t.local = localName.MatchString(t.header[column])
	}
	switch {
	case t.header != nil && !t.own && slices.ContainsFunc(body, t.isFromSatNOGS):
		t.format, t.utc = SatNOGSExport, !t.local
	case 2*zoned <= len(times) && t.isSatNOGS(body, times):
		t.format, t.utc = SatNOGSExport, t.separator == "|"
		if t.columns[fieldStation] < 0 {
			t.columns[fieldStation] = t.columns[fieldFrame] + 2
		}
	case t.columns[fieldStation] < 0 && !t.own:
		t.columns[fieldStation] = t.findStation(body)
	}
}

// isFromSatNOGS is for a table with a header: the API's rows, or an export that was given one.
func (t *table) isFromSatNOGS(cells []string) bool {
	frame, observer := t.columns[fieldFrame], ""
	if i := slices.Index(t.header, "observer"); i >= 0 && i < len(cells) {
		observer = cells[i]
	}
	exported := frame == 1 && len(cells) == 4 && satnogsTail(cells, frame) && gridSuffix.MatchString(cells[3])
	return exported || isSatNOGSAPI(t.header, observer)
}

// findStation returns -1 if no column names the stations that heard the frames.
func (t *table) findStation(body [][]string) int {
	labels := make([]string, maxColumns)
	for i := range labels {
		if labels[i] = "#" + strconv.Itoa(i); i < len(t.header) {
			labels[i] = t.header[i] + labels[i]
		}
	}
	votes := stationVotes{}
	for _, cells := range body {
		for i, cell := range cells[:min(len(cells), maxColumns)] {
			if !slices.Contains(t.columns[:], i) {
				votes.add(labels[i], cell, cells[t.columns[fieldFrame]])
			}
		}
	}
	return slices.Index(labels, votes.winner())
}

// stationVotes finds the column that names who heard each frame, whatever it is
// called. A column of senders differs in that each is in its frame.
type stationVotes map[string]struct{ strangers, lead int }

func (v stationVotes) add(column, cell, frameHex string) {
	if cell == "" || len(cell) > 64 || notStation.MatchString(column) {
		return
	}
	votes := v[column]
	m := callsignShape.FindStringSubmatch(strings.ToUpper(cell))
	if _, err := hex.DecodeString(cell); m == nil || err == nil {
		votes.lead--
	} else if votes.lead++; !inFrame(m[1], frameHex) {
		votes.strangers++
	}
	v[column] = votes
}

func inFrame(callsign, frameHex string) bool {
	data, _ := appendHex(nil, frameHex)
	shifted := []byte(callsign)
	for i := range shifted {
		shifted[i] <<= 1
	}
	return bytes.Contains(data, shifted) || bytes.Contains(data, []byte(callsign))
}

// winner returns "" if no column is mostly callsigns.
func (v stationVotes) winner() (column string) {
	most := 0
	for name, votes := range v {
		if votes.lead >= 0 && (votes.strangers > most || votes.strangers == most && name < column) {
			column, most = name, votes.strangers
		}
	}
	return column
}

// isSatNOGS knows SatNOGS DB's export by its exact form. Once a spreadsheet has
// saved it, what is left to go by is its station column, or its order.
func (t *table) isSatNOGS(body [][]string, times []string) bool {
	frame := t.columns[fieldFrame]
	fitting := count(body, func(cells []string) bool {
		before := count(cells[:frame], func(cell string) bool { return cell != "" })
		return before <= 1 && (frame == 0 || cells[frame-1] != "") && satnogsTail(cells, frame)
	})
	if t.header != nil || t.columns[fieldLength] >= 0 || 2*fitting < len(body) {
		return false
	}
	var moments []time.Time
	for _, text := range times {
		if when, err := parseTime(text, t.order); err == nil && when.precision >= time.Second {
			moments = append(moments, when.Time)
		}
	}
	if 2*len(moments) < len(times) {
		return false
	}
	named := slices.ContainsFunc(body, func(cells []string) bool {
		return len(cells) > frame+2 && gridSuffix.MatchString(cells[frame+2])
	})
	newestFirst := slices.IsSortedFunc(moments, func(a, b time.Time) int { return b.Compare(a) }) &&
		len(slices.Compact(moments)) > 2
	return t.separator == "|" || named || newestFirst
}
