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
	"github.com/sidsd/sidsd/internal/config"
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

// totals are the folded names that spreadsheets give a row of sums.
var totals = strings.Fields("total totals totale totaal grandtotal subtotal sum " +
	"summe gesamt ergebnis 合計 集計 итого")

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
	case slices.Contains(totals, Fold(r.Name)) && r.Status == "" && len(r.Callsigns) == 0:
		return nil // Its id is the sum of the others.
	case r.NORAD == 0 && id != "" && id[0] >= '1' && id[0] <= '9':
		return l.skip("line %d has the id %q, which is not a whole number", line, clean(id))
	case ax25.IsAmateurCallsign(row[beaconColumn]): // A few rows have it there.
		r.Callsigns = append(r.Callsigns, row[beaconColumn])
	}
	signals := parseMode(row[modeColumn])
	r.Downlinks = parseFrequencies(row[downlinkColumn], signals)
	if len(r.Downlinks) > 0 && strings.Contains(strings.ToUpper(row[modeColumn]), "CW") {
		signals = []config.Signal{{Mode: "CW"}}
	}
	r.Downlinks = append(r.Downlinks, parseFrequencies(row[beaconColumn], signals)...)
	return l.add(r)
}

var frequencyForm = regexp.MustCompile(`(?i)^(\d+(?:\.\d+)?(?:e\+?\d+)?)(?:-(\d+(?:\.\d+)?))?([MG]Hz)?(\*?)$`)

// parseFrequencies reads megahertz, as in "435.600*/437.375". The starred one is
// the usual, and comes first. A range is a transponder's.
func parseFrequencies(cell string, signals []config.Signal) (downlinks []Downlink) {
	for _, part := range words(strings.ReplaceAll(strings.Join(strings.Fields(cell), ""), ",", "."), "/") {
		match := frequencyForm.FindStringSubmatch(part)
		if match == nil {
			continue
		}
		value, _ := strconv.ParseFloat(match[1], 64)
		if strings.EqualFold(match[3], "GHz") {
			value *= 1000
		}
		if value > 100_000 { // It has lost its decimal point.
			continue
		}
		sent := signals
		if other, err := strconv.ParseFloat(match[2], 64); err == nil {
			value, sent = min(value, other), []config.Signal{{Mode: "transponder"}}
		}
		var channel []Downlink
		for _, signal := range sent {
			if downlink, ok := newDownlink(value*1e6, signal.Mode, signal.Baud); ok {
				channel = append(channel, downlink)
			}
		}
		if match[4] != "" {
			downlinks = append(channel, downlinks...)
		} else {
			downlinks = append(downlinks, channel...)
		}
	}
	return downlinks
}

var (
	baudForm       = regexp.MustCompile(`(?i)(\d+)k(\d*)(\*?)`)
	modulationForm = regexp.MustCompile(`(?i)[AG]?FSK|G?MSK|[BQ]PSK|LoRa`)
)

// parseMode reads a cell such as "1k2/9k6* FSK CW", and puts the starred speed first.
// With as many modulations as speeds, they are in pairs. Otherwise the first has them all.
func parseMode(cell string) (signals []config.Signal) {
	const most = 4
	modes, speeds := modulationForm.FindAllString(cell, most), baudForm.FindAllStringSubmatch(cell, most)
	if len(modes) == 0 {
		modes = []string{cell}
	}
	for i, speed := range speeds {
		signal := config.Signal{Mode: modes[0]}
		if len(modes) == len(speeds) {
			signal.Mode = modes[i]
		}
		signal.Baud, _ = strconv.ParseFloat(speed[1]+"."+speed[2]+"e3", 64)
		if speed[3] != "" {
			signals = slices.Insert(signals, 0, signal)
		} else {
			signals = append(signals, signal)
		}
	}
	if len(signals) == 0 {
		return []config.Signal{{Mode: modes[0]}}
	}
	return signals
}
