package capture

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// A field is something that a row or a JSON object can say about a frame.
type field int

const (
	fieldFrame field = iota
	fieldTime
	fieldDate
	fieldPort
	fieldStation
	fieldNORAD
	fieldApproximate
	fieldHeld
	fieldLatitude
	fieldLongitude
	fieldState
	fieldEvidence
	fieldLength
	fieldCount
)

// names lists each field's names as key returns them, the preferred one first.
var names = [fieldCount][]string{
	fieldFrame:       {"frame", "hex", "framehex", "data"},
	fieldTime:        {"time", "timestamp", "timeutc", "timestamputc", "datetime", "utc"},
	fieldDate:        {"date", "dateutc"},
	fieldPort:        {"tncport"},
	fieldStation:     {"station", "observer"},
	fieldNORAD:       {"norad", "noradid", "noradcatid"},
	fieldApproximate: {"approximate"},
	fieldHeld:        {"held"},
	fieldLatitude:    {"latitude", "stationlatitude"},
	fieldLongitude:   {"longitude", "stationlongitude"},
	fieldState:       {"state"},
	fieldEvidence:    {"evidence"},
}

var (
	gridSuffix = regexp.MustCompile(`(?i)-[A-R]{2}\d\d([A-X]{2}(\d\d)?)?$`)
	thousands  = regexp.MustCompile(`^[1-9]\d\d?[,.' \x{A0}\x{202F}]\d{3}$`)
	lengthCell = regexp.MustCompile(`(?i)^len:[ \x{A0}]*(\d{1,9})$`)
)

func key(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// locate returns each field's index in keys, or -1.
func locate(keys []string) (columns [fieldCount]int) {
	for f := range columns {
		columns[f] = -1
		for _, name := range names[f] {
			if columns[f] = slices.Index(keys, name); columns[f] >= 0 {
				break
			}
		}
	}
	return columns
}

// A record is the text of each field, empty if it is not given.
type record [fieldCount]string

func pick(cells []string, columns [fieldCount]int) (r record) {
	for f, column := range columns {
		if column >= 0 && column < len(cells) {
			r[f] = cells[column]
		}
	}
	return r
}

func (r *record) time() string {
	if r[fieldDate] == "" || len(r[fieldTime]) > 0 && timeParts(r[fieldTime]) != nil {
		return r[fieldTime]
	}
	return strings.TrimSpace(r[fieldDate] + " " + r[fieldTime])
}

// A builder turns records into frames, with one buffer for all of them.
type builder struct {
	order order
	utc   bool // The form, or the name of the column, says that times are in UTC.
	own   bool // It is sidsd's own export.
	data  []byte
}

func (b *builder) frame(r *record, needTime bool) (frame Frame, err error) {
	if b.data, err = frameHex(b.data, r[fieldFrame]); err != nil {
		return frame, err
	}
	frame.Data = b.data
	if text := r[fieldLength]; text != "" {
		m := lengthCell.FindStringSubmatch(text)
		if m == nil {
			return frame, fmt.Errorf("%.24q is not a length; write it like len: 85", text)
		} else if number(m[1]) != len(b.data) {
			return frame, wrongLength(len(b.data), number(m[1]))
		}
	}
	if frame.Port, err = whole(r[fieldPort], "TNC port", 15); err != nil {
		return frame, err
	}
	if frame.NORAD, err = whole(r[fieldNORAD], "NORAD number", 999_999_999); err != nil {
		return frame, err
	}
	if frame.Callsign = r[fieldStation]; strings.Contains(frame.Callsign, "-") {
		frame.Callsign = gridSuffix.ReplaceAllString(frame.Callsign, "")
	}
	switch strings.ToLower(r[fieldApproximate]) {
	case "", "false", "no", "0", "falsch", "faux", "falso":
	case "true", "yes", "1", "wahr", "vrai", "verdadero", "vero":
		frame.Approximate = true
	default:
		return frame, fmt.Errorf("approximate is %.24q; write true or false", r[fieldApproximate])
	}
	if frame.Position, err = position(r[fieldLatitude], r[fieldLongitude]); err != nil {
		return frame, err
	}
	if frame.Evidence = r[fieldEvidence]; b.own {
		frame.State = strings.ToLower(r[fieldState])
	}
	text := r.time()
	if strings.EqualFold(r[fieldHeld], "clock") || text == "" && !needTime {
		return frame, nil
	}
	err = frame.setTime(text, b.order, b.utc || b.own)
	return frame, err
}

func (f *Frame) setTime(text string, o order, utc bool) error {
	when, err := parseTime(text, o)
	if err == nil && when.IsZero() {
		err = badTime(text) // It would pass for no time at all.
	}
	f.Time, f.Approximate = when.Time, f.Approximate || when.precision == time.Minute
	f.Zoneless, f.Precision = !when.zoned && !utc, when.precision
	return err
}

// namesUTC reports whether the key of the time or of the date says UTC.
func namesUTC(keys []string, columns [fieldCount]int) bool {
	return slices.ContainsFunc([]int{columns[fieldTime], columns[fieldDate]}, func(column int) bool {
		return column >= 0 && column < len(keys) && strings.HasSuffix(keys[column], "utc")
	})
}

func whole(text, what string, most int) (int, error) {
	if text == "" {
		return 0, nil
	}
	if most > 999 && thousands.MatchString(text) {
		text = key(text)
	}
	n, err := strconv.Atoi(strings.TrimSuffix(text, ".0"))
	if err != nil || n < 0 || n > most {
		return 0, fmt.Errorf("%.24q is not a %s; write a whole number from 0 to %d", text, what, most)
	}
	return n, nil
}
