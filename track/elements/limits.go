package elements

import (
	"fmt"
	"io"
	"strings"

	"github.com/sidsd/sidsd/internal/support/escape"
)

// These keep the time and memory for a broken file near those for a good one.
// The public catalogue has some 30,000 objects, and no record reaches 4 KiB.
const (
	maxSets    = 100_000
	maxSkipped = 20_000
	maxLines   = 2_000_000 // in TLE, CSV or KVN
	maxPiece   = 64 << 10  // bytes in a line, a JSON record, or an XML tag or text
	maxColumns = 1000
	maxTokens  = 5_000_000 // XML's tags, attributes and texts
	maxDepth   = 100       // of XML's tags
	maxValue   = 256       // bytes
)

const notElements = "check that this is a file of orbital elements"

var errLongPiece = fmt.Errorf("is longer than %d KiB; %s", maxPiece>>10, notElements)

// checkLines is for the forms that are read line by line.
func checkLines(text string) error {
	number := 0
	for line := range strings.Lines(text) {
		if number++; number > maxLines {
			return fmt.Errorf("has more than %d lines; %s", maxLines, notElements)
		}
		if len(line) > maxPiece {
			return fmt.Errorf("line %d %w", number, errLongPiece)
		}
	}
	return nil
}

// full reports whether reading must stop.
func (r *results) full() bool { return len(r.sets) > maxSets || len(r.skipped) > maxSkipped }

// explainStop returns nil unless reading stopped at a limit.
func (r *results) explainStop() error {
	switch {
	case len(r.sets) > maxSets:
		return fmt.Errorf("reading stops after %d sets; choose a smaller group of satellites", maxSets)
	case r.full():
		return fmt.Errorf("reading stops after %d bad records; %s", maxSkipped, notElements)
	}
	return nil
}

// head returns at most the first size bytes of text.
func head(text string, size int) string { return text[:min(len(text), size)] }

// excerpt is escape.Printable for text of any size.
func excerpt(text string, limit int) string { return escape.Printable(head(text, 8*limit), limit) }

// A window feeds a decoder, which would otherwise hold a value of any size whole.
type window struct {
	text      string
	read, end int
}

// moveTo lets the decoder have one more piece, from the offset that it has reached.
func (w *window) moveTo(offset int64) { w.end = min(int(offset)+maxPiece, len(w.text)) }

func (w *window) Read(p []byte) (int, error) {
	switch w.read {
	case len(w.text):
		return 0, io.EOF
	case w.end:
		return 0, errLongPiece
	}
	n := copy(p, w.text[w.read:w.end])
	w.read += n
	return n, nil
}
