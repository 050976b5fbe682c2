package directory

// JE9PEL's list has no header, and a row for each name and radio of a satellite:
//
//	name;id;uplink;downlink;beacon;mode;callsign;status
//	UWE-4;43880;435.600;435.600*/437.375;;9k6 GMSK;DP0UWH;active
//
// Copies have a header, commas or more columns.

import (
	"encoding/csv"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sidsd/sidsd/internal/ax25"
)

const (
	nameColumn = iota
	idColumn
	_
	downlinkColumn
	beaconColumn
	modeColumn
	callsignColumn
	statusColumn
	columns
)

const maxLine = 4096

// headings are the folded words that may stand over each column.
var headings = [columns]string{
	"name satellite", "noradid norad number id noradcatid", "uplink",
	"downlink", "beacon", "mode", "callsign", "status",
}

var statuses = map[string]string{
	"active": Alive, "operational": Alive, "inactive": Inactive, "nonoperational": Inactive, "failure": Dead,
	"reentered": Reentered, "tobelaunched": Future, "unknown": Unknown,
}

func (l *List) readJE9PEL(text string) error {
	separator, order := commonest(text[:min(len(text), 8192)]), [columns]int{0, 1, 2, 3, 4, 5, 6, 7}
	number, withID, cut := 0, false, false
	for line := range strings.Lines(text) {
		if number++; strings.Trim(line, " \t\n;,\"") == "" || line[0] == '#' {
			continue
		}
		cells := splitRow(strings.Map(narrow, line), separator)
		if header, ok := readHeader(cells); ok {
			order = header
			continue
		}
		var err error
		if cut = len(cells) <= slices.Max(order[:]); cut {
			err = l.skip("line %d has %d cells, too few for name, id, uplink, "+
				"downlink, beacon, mode, callsign and status", number, len(cells))
		} else {
			var row [columns]string
			for column, at := range order {
				row[column] = strings.TrimSpace(cells[at])
			}
			// A last line without its end may have broken off in its last cell.
			cut = !strings.HasSuffix(line, "\n") && startsAStatus(row[statusColumn])
			withID = withID || parseID(row[idColumn]) != 0
			err = l.addRow(&row, number)
		}
		if err != nil {
			return err
		}
	}
	switch {
	case !withID:
		return l.unusable()
	case cut:
		return errCutShort
	}
	return nil
}

// narrow turns the full-width letters and digits of a Japanese keyboard into ASCII.
func narrow(r rune) rune {
	if r >= '！' && r <= '～' {
		return r - '！' + '!'
	}
	return r
}

func startsAStatus(cell string) bool {
	for status := range statuses {
		if folded := Fold(cell); status != folded && strings.HasPrefix(status, folded) {
			return true
		}
	}
	return false
}

func commonest(text string) rune {
	return slices.MaxFunc([]rune{';', ',', '\t', '|'}, func(a, b rune) int {
		return strings.Count(text, string(a)) - strings.Count(text, string(b))
	})
}

// splitRow takes a line alone, so that a stray quote costs only that line.
func splitRow(line string, separator rune) []string {
	if len(line) > maxLine {
		return nil
	}
	plain := strings.Split(line, string(separator))
	if !strings.Contains(line, `"`) {
		return plain
	}
	reader := csv.NewReader(strings.NewReader(line))
	reader.Comma, reader.TrimLeadingSpace = separator, separator != '\t'
	if cells, err := reader.Read(); err == nil {
		return cells
	}
	return plain
}

func readHeader(cells []string) (order [columns]int, ok bool) {
	if len(cells) < columns || parseID(cells[idColumn]) != 0 {
		return order, false
	}
	for column, names := range headings {
		order[column] = slices.IndexFunc(cells, func(cell string) bool {
			return slices.Contains(strings.Fields(names), Fold(cell))
		})
		if order[column] < 0 {
			return order, false
		}
	}
	return order, true
}

func (l *List) addRow(row *[columns]string, line int) error {
	r := record{origin: je9pelRow, Satellite: Satellite{
		Name: clean(row[nameColumn]), NORAD: parseID(row[idColumn]), Status: statuses[Fold(row[statusColumn])],
		Callsigns: parseCallsigns(row[callsignColumn]),
	}}
	switch id := row[idColumn]; {
	case r.Name == "":
		return l.skip("line %d has no name", line)
	case r.NORAD == 0 && id != "" && id[0] >= '1' && id[0] <= '9':
		return l.skip("line %d has the id %q, which is not a whole number", line, clean(id))
	case ax25.IsAmateurCallsign(row[beaconColumn]): // A few rows have it there.
		r.Callsigns = append(r.Callsigns, row[beaconColumn])
	}
	mode, baud := parseMode(row[modeColumn])
	beaconMode, beaconBaud := mode, baud
	r.Downlinks = parseFrequencies(row[downlinkColumn], mode, baud)
	if len(r.Downlinks) > 0 && strings.Contains(strings.ToUpper(row[modeColumn]), "CW") {
		beaconMode, beaconBaud = "CW", 0
	}
	r.Downlinks = append(r.Downlinks, parseFrequencies(row[beaconColumn], beaconMode, beaconBaud)...)
	return l.add(r)
}

var frequencyForm = regexp.MustCompile(`(?i)^(\d+(?:\.\d+)?(?:e\+?\d+)?)(?:-(\d+(?:\.\d+)?))?([MG]Hz)?(\*?)$`)

// parseFrequencies reads megahertz, as in "435.600*/437.375". The starred one is
// the usual, and comes first. A range is a transponder's.
func parseFrequencies(cell, mode string, baud float64) (downlinks []Downlink) {
	for _, part := range words(strings.ReplaceAll(strings.Join(strings.Fields(cell), ""), ",", "."), "/") {
		match := frequencyForm.FindStringSubmatch(part)
		if match == nil {
			continue
		}
		value, _ := strconv.ParseFloat(match[1], 64)
		if strings.EqualFold(match[3], "GHz") {
			value *= 1000
		}
		downlink, ok := newDownlink(value*1e6, mode, baud)
		if other, err := strconv.ParseFloat(match[2], 64); err == nil {
			downlink, ok = newDownlink(min(value, other)*1e6, "transponder", 0)
		}
		switch {
		case !ok || value > 100_000: // The latter has lost its decimal point.
		case match[4] != "":
			downlinks = slices.Insert(downlinks, 0, downlink)
		default:
			downlinks = append(downlinks, downlink)
		}
	}
	return downlinks
}

var (
	baudForm       = regexp.MustCompile(`(?i)(\d+)k(\d*)(\*?)`)
	modulationForm = regexp.MustCompile(`(?i)[AG]?FSK|G?MSK|[BQ]PSK|LoRa`)
)

// parseMode takes the first modulation of a cell such as "1k2/9k6* FSK CW", with
// the starred rate or else the first.
func parseMode(cell string) (mode string, baud float64) {
	for _, match := range baudForm.FindAllStringSubmatch(cell, maxPerRecord) {
		if kilo, _ := strconv.ParseFloat(match[1]+"."+match[2]+"e3", 64); baud == 0 || match[3] != "" {
			baud = kilo
		}
	}
	if mode = modulationForm.FindString(cell); mode == "" {
		mode = cell
	}
	return mode, baud
}
