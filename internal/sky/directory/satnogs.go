package directory

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A satnogsEntry is one of SatNOGS DB's satellites or transmitters.
type satnogsEntry struct {
	SatID  string `json:"sat_id"`
	NORAD  number `json:"norad_cat_id"`
	Follow number `json:"norad_follow_id"`
	Status string `json:"status"`

	Name        string                     `json:"name"`
	Names       string                     `json:"names"`
	Telemetries []struct{ Decoder string } `json:"telemetries"`
	MergedWith  []string                   `json:"associated_satellites"`

	UUID        string `json:"uuid"`
	Description string `json:"description"`
	Type        string `json:"type"`
	Downlink    number `json:"downlink_low"`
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

// maxEntry keeps an entry's own arrays from filling the memory.
const maxEntry = 64 << 10

var (
	decoderName   = regexp.MustCompile(`^\w[\w-]{0,63}$`) // It becomes part of a path and a URL.
	dataInPassing = regexp.MustCompile(`(?i)\b(TLM|telemetry|APRS|packet|digipeater|AX\.?25)\b`)
)

func (l *List) readEntry(decoder *json.Decoder) error {
	var raw json.RawMessage
	if err := decoder.Decode(&raw); err != nil {
		return err
	}
	var e satnogsEntry
	if len(raw) > maxEntry || json.Unmarshal(raw, &e) != nil {
		return l.skip("entry %d is not in SatNOGS's form", l.Len()+l.skipped+1)
	}
	r := record{keys: []string{e.SatID}, Satellite: Satellite{NORAD: parseID(string(e.NORAD))}}
	switch {
	case clean(e.Name) != "" && r.NORAD == 0 && e.NORAD == "": // It cannot be sent, and is no fault.
		return nil
	case clean(e.Name) != "" && r.NORAD != 0:
		e.describe(&r)
	case e.Name == "" && (e.UUID != "" || e.Downlink != ""):
		r.origin = satnogsTransmitter
		downlink, ok := newDownlink(e.Downlink.value(), e.Mode, e.Baud.value())
		// "FM" is also the mode of transmitters that nobody has described better.
		downlink.Data = e.Type != "Transponder" && (downlink.Data || strings.HasPrefix(e.Mode, "FM") && dataInPassing.MatchString(e.Description))
		if ok && (e.Status == "" || strings.EqualFold(e.Status, "active")) {
			r.Downlinks = []Downlink{downlink}
		}
	default:
		return l.skip("entry %d has no name and id, and is no transmitter", l.Len()+l.skipped+1)
	}
	return l.add(r)
}

func (e *satnogsEntry) describe(r *record) {
	r.Name, r.ElementsID = clean(e.Name), parseID(string(e.Follow))
	r.keys = append(r.keys, e.MergedWith[:min(len(e.MergedWith), maxPerRecord)]...)
	for _, name := range words(e.Names, ",;\r\n") {
		r.Aliases = append(r.Aliases, clean(name))
	}
	r.Callsigns = callsignsAmong(r.Aliases)
	if status := strings.ToLower(e.Status); slices.Contains([]string{Alive, Dead, Future, Reentered}, status) {
		r.Status = status
	}
	for _, telemetry := range e.Telemetries {
		if r.Decoder == "" && decoderName.MatchString(telemetry.Decoder) {
			r.Decoder = telemetry.Decoder
		}
	}
}
