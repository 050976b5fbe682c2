package directory

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/track"
)

// A View is a satellite as "sidsd satellites" shows it. Its JSON fields are a promise.
type View struct {
	NORAD     int           `json:"norad"`
	Name      string        `json:"name"`
	Callsigns []string      `json:"callsigns"`
	Downlinks []track.Hertz `json:"downlinks"`
	Status    string        `json:"status"`
	Decoder   string        `json:"decoder"`
	Modem     string        `json:"modem,omitzero"` // the installed one that an SDR would use for it
}

// View returns what is shown of the satellite.
func (s *Satellite) View() View {
	v := View{
		NORAD: s.NORAD, Name: s.Name, Callsigns: append([]string{}, s.Callsigns...),
		Downlinks: []track.Hertz{}, Status: s.Status, Decoder: s.Decoder,
	}
	for channel := range s.Channels() {
		v.Downlinks = append(v.Downlinks, channel[0].Frequency)
	}
	return v
}

// WriteTable writes satellites for a terminal, with the first few of each one's callsigns and downlinks.
func WriteTable(w io.Writer, views []View) error {
	few := func(texts []string, shown int) string {
		if len(texts) > shown {
			texts = append(texts[:shown:shown], fmt.Sprintf("+%d", len(texts)-shown))
		}
		return cmp.Or(strings.Join(texts, " "), "-")
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "NORAD\tNAME\tSTATUS\tCALLSIGNS\tMHz\tDECODER\tMODEM")
	for _, v := range views {
		var frequencies []string
		for _, frequency := range v.Downlinks {
			frequencies = append(frequencies, fmt.Sprintf("%.3f", float64(frequency)/1e6))
		}
		fmt.Fprintf(table, "%d\t%s\t%s\t%s\t%s\t%s\t%s\n", v.NORAD, escape.Printable(v.Name, 28),
			v.Status, few(v.Callsigns, 3), few(frequencies, 3), cmp.Or(v.Decoder, "-"), cmp.Or(v.Modem, "-"))
	}
	return table.Flush()
}
