package passes

import (
	"fmt"
	"io"
	"iter"
	"strconv"
	"text/tabwriter"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/track"
)

// Past is what is shown of a pass that is over. Its JSON fields are a promise.
type Past struct {
	ID           int64        `json:"id"`
	Source       string       `json:"source"`
	NORAD        int          `json:"norad"`
	Name         string       `json:"name"`
	Start        display.Time `json:"start"`
	End          display.Time `json:"end"`
	MaxElevation float64      `json:"max_elevation"`
	Frames       int          `json:"frames"`
	Outcome      Outcome      `json:"outcome"`
	Cause        Cause        `json:"cause,omitzero"`
	Advice       string       `json:"advice,omitzero"`
	SNR          *float64     `json:"snr,omitzero"`    // dB-Hz
	Offset       *track.Hertz `json:"offset,omitzero"` // from the prediction
}

// Past returns what is shown of a pass that has its outcome.
func (p *Pass) Past() Past {
	past := Past{
		ID: p.ID, Source: p.Source, NORAD: p.NORAD, Name: p.Name,
		Start: display.Time{Time: p.Start}, End: display.Time{Time: p.End},
		MaxElevation: display.Hundredths(float64(p.MaxElevation)),
		Frames:       p.Frames, Outcome: p.Outcome, Cause: p.Cause(), Advice: p.Advice(),
	}
	if a := &p.Account; a.SNR != 0 {
		past.SNR, past.Offset = new(display.Hundredths(a.SNR)), new(a.Offset)
	}
	return past
}

// A Query selects passes that have their outcome. All the fields that are set must hold.
type Query struct {
	Since, Until time.Time // a pass must overlap this span
	NORAD        int
	Source       string
	Outcome      Outcome
	NewestFirst  bool
}

// In yields a queue's passes in order of their start. It reads a page at a time, so a caller
// that stops early pays only for what it took.
func (query Query) In(q *queue.Queue) iter.Seq2[Pass, error] {
	return func(yield func(Pass, error) bool) {
		for stored, err := range query.stored(q) {
			if !yield(FromQueue(stored), err) {
				return
			}
		}
	}
}

func (query Query) stored(q *queue.Queue) iter.Seq2[queue.Pass, error] {
	filter := queue.Filter{
		Since: query.Since, Until: query.Until, NORAD: query.NORAD, Origin: query.Source,
		Outcome: string(query.Outcome), NewestFirst: query.NewestFirst,
	}
	return func(yield func(queue.Pass, error) bool) {
		for stored, err := range q.Passes(filter) {
			noLength := !stored.End.After(stored.Start) && stored.Frames == 0 // A new plan dropped it before it began.
			if err == nil && (stored.Outcome == "" || noLength) {
				continue
			}
			if !yield(stored, err) {
				return
			}
		}
	}
}

// WritePast writes passes for a terminal. Advice that holds for several is given once, under a number.
func WritePast(w io.Writer, all []Past) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "START UTC\tLENGTH\tSOURCE\tSATELLITE\tPEAK\tFRAMES\tSIGNAL\tOUTCOME\tNOTE")
	var notes []string
	numbers := map[string]int{}
	for _, p := range all {
		signal, outcome, note := "-", string(p.Outcome), "-"
		if p.SNR != nil {
			signal = fmt.Sprintf("%.0f dB-Hz at %+d Hz", *p.SNR, *p.Offset)
		}
		if p.Cause != "" {
			outcome += " (" + string(p.Cause) + ")"
		}
		if p.Advice != "" {
			if numbers[p.Advice] == 0 {
				notes = append(notes, p.Advice)
				numbers[p.Advice] = len(notes)
			}
			note = strconv.Itoa(numbers[p.Advice])
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%3.0f°\t%d\t%s\t%s\t%s\n",
			p.Start.UTC().Format(time.DateTime), display.Span(p.End.Sub(p.Start.Time)), escape.Printable(p.Source, 64),
			escape.Printable(p.Name, 64), p.MaxElevation, p.Frames, signal, escape.Printable(outcome, 64), note)
	}
	for i, note := range notes {
		if i == 0 {
			fmt.Fprintln(table)
		}
		fmt.Fprintf(table, "%d: %s\n", i+1, escape.Printable(note, 800))
	}
	return table.Flush()
}
