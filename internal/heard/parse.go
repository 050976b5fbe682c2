package heard

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
)

// A Reception is one station's report of hearing another. Its JSON fields are a
// promise. What the server left out, or garbled, is zero.
type Reception struct {
	Time      display.Time `json:"time,omitzero"`
	Sender    string       `json:"sender"`
	HeardBy   string       `json:"heard_by"`
	Locator   string       `json:"locator,omitzero"`   // Of the station that heard.
	Frequency int64        `json:"frequency,omitzero"` // Hertz.
	Mode      string       `json:"mode,omitzero"`
	SNR       *int         `json:"snr,omitzero"` // Decibels.
}

// parse reads the service's XML, and returns the newest reception first.
func parse(data []byte) ([]Reception, error) {
	var document struct {
		XMLName xml.Name `xml:"receptionReports"`
		Reports []struct {
			Sender    string `xml:"senderCallsign,attr"`
			Receiver  string `xml:"receiverCallsign,attr"`
			Locator   string `xml:"receiverLocator,attr"`
			Frequency string `xml:"frequency,attr"`
			Seconds   string `xml:"flowStartSeconds,attr"`
			Mode      string `xml:"mode,attr"`
			SNR       string `xml:"sNR,attr"`
		} `xml:"receptionReport"`
	}
	decoder := xml.NewDecoder(bytes.NewReader(data))
	decoder.CharsetReader = func(name string, input io.Reader) (io.Reader, error) {
		charset, err := htmlindex.Get(name)
		if err != nil {
			return nil, err
		}
		return charset.NewDecoder().Reader(input), nil
	}
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("the answer is not XML but %q; check the URL", printable(string(data), 200))
	} else if err != nil {
		return nil, fmt.Errorf("the answer is not a list of reception reports (%s); check the URL",
			printable(err.Error(), 200))
	}
	receptions := make([]Reception, len(document.Reports))
	for i, report := range document.Reports {
		r := Reception{
			Sender: printable(report.Sender, 64), HeardBy: printable(report.Receiver, 64),
			Locator: printable(report.Locator, 16), Mode: printable(report.Mode, 32),
		}
		if seconds, err := strconv.ParseUint(report.Seconds, 10, 32); err == nil {
			r.Time.Time = time.Unix(int64(seconds), 0).UTC()
		}
		if hertz, err := strconv.ParseUint(report.Frequency, 10, 63); err == nil {
			r.Frequency = int64(hertz)
		}
		if snr, err := strconv.Atoi(report.SNR); err == nil {
			r.SNR = &snr
		}
		receptions[i] = r
	}
	slices.SortStableFunc(receptions, func(a, b Reception) int { return b.Time.Compare(a.Time.Time) })
	return receptions, nil
}

func printable(text string, limit int) string {
	return escape.Printable(strings.TrimSpace(text), limit)
}
