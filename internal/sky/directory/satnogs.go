package directory

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/track"
)

// A satnogsEntry is one of SatNOGS DB's satellites or transmitters. Its arrays
// have a fixed size, so that no list can fill the memory through them.
type satnogsEntry struct {
	SatID  string `json:"sat_id"`
	NORAD  number `json:"norad_cat_id"`
	Follow number `json:"norad_follow_id"`
	Status string `json:"status"`

	Name        string                      `json:"name"`
	Names       string                      `json:"names"`
	Telemetries [4]struct{ Decoder string } `json:"telemetries"`
	MergedWith  [8]string                   `json:"associated_satellites"`
	Launched    date                        `json:"launched"`
	Decayed     date                        `json:"decayed"`

	UUID        string `json:"uuid"`
	Description string `json:"description"`
	Type        string `json:"type"`
	Downlink    number `json:"downlink_low"`
	Drift       number `json:"downlink_drift"` // parts in a billion
	Mode        string `json:"mode"`
	Baud        number `json:"baud"`
}

// A number may be quoted or null.
type number string

func (n *number) UnmarshalJSON(data []byte) error {
	if *n = number(bytes.Trim(data, `"`)); *n == "null" {
		*n = ""
	}
	return nil
}

func (n number) value() float64 {
	value, _ := strconv.ParseFloat(string(n), 64)
	return value
}

// A date is zero if it is null or in another form, which costs no entry.
type date time.Time

func (d *date) UnmarshalJSON(data []byte) error {
	text := bytes.Trim(data, `"`)
	day, _ := time.Parse(time.DateOnly, string(text[:min(len(text), len(time.DateOnly))]))
	*d = date(day)
	return nil
}

// readSatNOGS reads pages one after another. Each is an array, or an object
// with one under "results". Entries are decoded singly, to bound the memory.
func (l *List) readSatNOGS(text []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	var err error
	for err == nil && decoder.More() {
		err = l.readValue(decoder, true)
	}
	syntax, isSyntax := errors.AsType[*json.SyntaxError](err)
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return errCutShort
	case isSyntax:
		return fmt.Errorf("it is not valid JSON (%s); download it again", clean(syntax.Error()))
	case err == nil && l.Len()+l.skipped == 0 && text[0] == '[':
		return errors.New("it is an empty list; download it again")
	}
	return err
}

// readValue reads an array of entries, or if a page may stand there, an object.
func (l *List) readValue(decoder *json.Decoder, pageAllowed bool) error {
	opening, err := decoder.Token()
	isPage := pageAllowed && opening == json.Delim('{')
	if err == nil && opening != json.Delim('[') && !isPage {
		return errNotAList
	}
	for err == nil && decoder.More() {
		if !isPage {
			err = l.readEntry(decoder)
			continue
		}
		var key json.Token
		if key, err = decoder.Token(); err == nil && key == "results" {
			err = l.readValue(decoder, false)
		} else if err == nil {
			err = decoder.Decode(new(json.RawMessage))
		}
	}
	if err == nil {
		_, err = decoder.Token()
	}
	return err
}

var (
	decoderName   = regexp.MustCompile(`^\w[\w-]{0,63}$`) // It becomes part of a path and a URL.
	mentionsVoice = regexp.MustCompile(`(?i)\b(voice|repeater|transponder|digitalker|crew|CW|Morse)\b`)
	mentionsData  = regexp.MustCompile(`(?i)\b(TLM|telemetry|APRS|packet|digipeater|AX\.?25)\b`)
)

func (l *List) readEntry(decoder *json.Decoder) error {
	var e satnogsEntry
	err := decoder.Decode(&e)
	if _, misshapen := errors.AsType[*json.UnmarshalTypeError](err); misshapen {
		return l.skip("entry %d is not in SatNOGS's form", l.Len()+l.skipped+1)
	} else if err != nil {
		return err
	}
	r := record{keys: []string{e.SatID}, Satellite: Satellite{NORAD: parseID(string(e.NORAD))}}
	switch {
	case clean(e.Name) != "" && r.NORAD == 0 && e.NORAD == "": // It cannot be sent, and is no fault.
		return nil
	case clean(e.Name) != "" && r.NORAD != 0:
		e.describe(&r)
		r.Launched, r.Decayed = time.Time(e.Launched), time.Time(e.Decayed)
	case e.Name == "" && (e.UUID != "" || e.Downlink != ""):
		r.origin = satnogsTransmitter
		if downlink, ok := e.downlink(); ok && (e.Status == "" || Fold(strings.Map(narrow, e.Status)) == "active") {
			r.Downlinks = []Downlink{downlink}
		}
	default:
		return l.skip("entry %d has no name and id, and is no transmitter", l.Len()+l.skipped+1)
	}
	return l.add(r)
}

func (e *satnogsEntry) downlink() (Downlink, bool) {
	d, ok := newDownlink(e.Downlink.value(), e.Mode, e.Baud.value())
	switch isFM := strings.HasPrefix(e.Mode, "FM"); {
	case e.Type == "Transponder":
		d.Data, d.MorseOrVoice = false, !d.Data
	case isFM && mentionsData.MatchString(e.Description):
		d.Data, d.MorseOrVoice = true, false
	case isFM && mentionsVoice.MatchString(e.Description):
		d.MorseOrVoice = true
	}
	const mostDrift = 100_000 // SatNOGS DB allows no more.
	if drift := e.Drift.value(); math.Abs(drift) <= mostDrift {
		d.Drift = track.Hertz(math.Round(float64(d.Frequency) * drift / 1e9))
	}
	return d, ok
}

func (e *satnogsEntry) describe(r *record) {
	r.Name, r.ElementsID = clean(e.Name), parseID(string(e.Follow))
	r.keys = addNew(r.keys, e.MergedWith[:]...)
	for _, name := range words(e.Names, ",;\r\n") {
		r.Aliases = append(r.Aliases, clean(name))
	}
	r.Callsigns = callsignsAmong(r.Aliases)
	for _, status := range []string{Alive, Dead, Future, Reentered} {
		if Fold(status) == Fold(strings.Map(narrow, e.Status)) {
			r.Status = status
		}
	}
	for _, telemetry := range e.Telemetries {
		if r.Decoder == "" && decoderName.MatchString(telemetry.Decoder) {
			r.Decoder = telemetry.Decoder
		}
	}
}
