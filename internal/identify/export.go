package identify

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/track"
)

// A row is one frame of an export: the text of each field, by its name.
type row map[string]string

var (
	errNoSource = errors.New("it does not say which frequencies were measured, as a receiver's export cannot, " +
		`nor one from before sidsd 0.3.0; have the station run "sidsd export" again`)
	errCells = errors.New("the row's columns do not match the header; export the file again")

	// A spreadsheet may set off the thousands.
	groupedDigits = regexp.MustCompile(`^\d{1,3}([,.' \x{A0}\x{202F}]\d{3}){2,}$`)
	notDigit      = regexp.MustCompile(`\D`)
	plainNumber   = regexp.MustCompile(`^[-+]?\d*[.,]?\d+([eE]-\d+)?$`)
)

func cells(line string, separator rune) []string {
	reader := csv.NewReader(strings.NewReader(line))
	reader.Comma, reader.LazyQuotes = separator, true
	found, _ := reader.Read() // A broken row has too few.
	for i := range found {
		found[i] = strings.TrimPrefix(strings.TrimSpace(found[i]), "'")
	}
	return found
}

// tableReader returns nil unless a line is an export's header.
func (ps *Points) tableReader(first string) lineReader {
	for _, separator := range ",;\t" {
		header := cells(strings.ToLower(first), separator)
		if !slices.Contains(header, "time") || !slices.Contains(header, "frequency") {
			continue
		}
		for i := range header {
			header[i] = strings.ReplaceAll(header[i], " ", "_")
		}
		needed := slices.Index(header, "frequency_source")
		return func(line string) error {
			found := cells(line, separator)
			switch {
			case needed < 0:
				return errNoSource
			case line == first: // Files may have been joined.
				return nil
			case len(found) < min(needed, len(header)-1), strings.Join(found[min(len(found), len(header)):], "") != "":
				return errCells
			}
			r := row{}
			for i, cell := range found[:min(len(found), len(header))] {
				r[header[i]] = cell
			}
			return ps.readRow(r)
		}
	}
	return nil
}

func (ps *Points) readObject(line string) error {
	var fields map[string]json.RawMessage
	if json.Unmarshal([]byte(line), &fields) != nil || fields["time"] == nil {
		return errors.New(`it is not a frame as "sidsd export" writes them, one object a line`)
	}
	r := row{}
	for name, raw := range fields {
		var text string
		if json.Unmarshal(raw, &text) != nil {
			text = string(bytes.TrimSpace(raw))
		}
		r[name] = text
	}
	if r["frequency"] != "" && r["frequency_source"] == "" {
		return errNoSource
	}
	return ps.readRow(r)
}

func (ps *Points) readRow(r row) error {
	f := frame{Point: Point{Station: r["station"], Source: r["source"]}, satellite: r["satellite"]}
	f.Kind = Kind(strings.ToLower(r["frequency_source"]))
	f.norad, _ = strconv.Atoi(notDigit.ReplaceAllString(strings.TrimSuffix(r["norad"], ".0"), ""))
	switch f.Kind {
	case FromSDR, FromRig:
		if err := f.readMeasurement(r); err != nil {
			return err
		}
	case "predicted", "":
		f.Time = ps.Since // It is only counted.
	default:
		return fmt.Errorf("frequency_source is %.24q; it should be measured, rig or predicted", r["frequency_source"])
	}
	return ps.addFrame(f)
}

func (f *frame) readMeasurement(r row) (err error) {
	var exported intake.Observation
	if err := exported.AddEvidence(r["evidence"]); err != nil {
		return err
	}
	f.doubtful = exported.Approximate || strings.EqualFold(r["approximate"], "true")

	// A spreadsheet may have rounded the time, but not the evidence's. One that a person has corrected stands.
	f.Time, err = time.Parse(time.RFC3339, strings.Replace(r["time"], " ", "T", 1))
	switch {
	case !exported.Time.IsZero() && (err != nil || f.Time.Sub(exported.Time).Abs() < time.Second):
		f.Time = exported.Time
	case err != nil:
		return fmt.Errorf("the time %.40q may have been rounded, or be in any zone; "+
			"write it like 2026-05-01T10:21:33.120Z, or use the original export", r["time"])
	}

	text := r["frequency"]
	if groupedDigits.MatchString(text) {
		text = notDigit.ReplaceAllString(text, "")
	}
	f.Frequency = number(text)
	if err := checkFrequency(f.Frequency, r["frequency"]); err != nil {
		return err
	}

	latitude, longitude := number(r["latitude"]), number(r["longitude"])
	if !(math.Abs(latitude) <= 90 && math.Abs(longitude) <= 180) {
		return fmt.Errorf("%.24q and %.24q are not the station's latitude and longitude; "+
			"write them like 49.78 and -9.97", r["latitude"], r["longitude"])
	}
	f.Position = track.Station{
		Latitude: track.Degrees(latitude), Longitude: track.Degrees(longitude), Altitude: exported.Position.Altitude,
	}
	return nil
}

// number returns NaN for all but plain digits. A spreadsheet's 4.37E+08 has lost those that matter.
func number(text string) float64 {
	value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err != nil || !plainNumber.MatchString(text) {
		return math.NaN()
	}
	return value
}
