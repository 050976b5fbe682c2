package process

import (
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
)

// In a pass, the log takes this many lines at once, and then one in each interval.
const (
	lineBurst    = 50
	lineInterval = 10 * time.Second
	longestLine  = 200
)

// More lines than floodBurst at once, or than floodRate in a second, are a flood. Those are only counted,
// and the pipe is emptied once in floodPause, so the program can still write over 2 MB a second.
const (
	floodBurst, floodRate = 2000, 500
	floodPause            = 25 * time.Millisecond
	pipeSize              = 64 << 10
)

// An output logs what a program prints, within bounds.
type output struct {
	log     *zap.Logger
	label   string
	limiter *rate.Limiter
	skipped atomic.Int64
	divert  func(line string) // takes the lines in place of the log; may be nil
}

func newOutput(log *zap.Logger, label string) *output {
	return &output{log: log, label: label, limiter: rate.NewLimiter(rate.Every(lineInterval), lineBurst)}
}

func programName(path string) string { return escape.Printable(filepath.Base(path), 40) }

// Direwolf colours its output even into a pipe.
var colours = regexp.MustCompile("\x1b\\[[0-9;]*[A-Za-z]")

// read logs lines until the stream ends.
func (o *output) read(stream io.Reader, words *lastWords) {
	budget := rate.NewLimiter(floodRate, floodBurst)
	take := func(text []byte) {
		raw := colours.ReplaceAllString(string(text), "")
		if line := escape.Printable(raw, longestLine); line != "" {
			words.note(raw, line)
			o.post(line)
		}
	}
	var begun []byte // the start of a line whose end is still to come
	for buffer := make([]byte, pipeSize); ; {
		n, err := stream.Read(buffer)
		flood := !budget.AllowN(time.Now(), n/longestLine)
		for chunk := buffer[:n]; len(chunk) > 0; {
			text, rest, ended := bytes.Cut(chunk, newline)
			if chunk, begun = rest, append(begun, text[:min(len(text), 4*longestLine-len(begun))]...); !ended {
				break
			}
			take(begun)
			if begun = begun[:0]; !budget.Allow() {
				flood, chunk = true, o.skipToLastLine(chunk)
			}
		}
		if err != nil {
			take(begun)
			return
		}
		if flood {
			time.Sleep(floodPause)
		}
	}
}

var newline = []byte("\n")

// skipToLastLine keeps the last whole line, which may say why the program is about to stop.
func (o *output) skipToLastLine(chunk []byte) []byte {
	start := bytes.LastIndexByte(chunk[:max(bytes.LastIndexByte(chunk, '\n'), 0)], '\n') + 1
	o.skipped.Add(int64(bytes.Count(chunk[:start], newline)))
	return chunk[start:]
}

func (o *output) post(line string) {
	switch {
	case o.divert != nil:
		o.divert(line)
	case o.limiter.Allow():
		o.log.Info(o.label + ": " + line)
	default:
		o.skipped.Add(1)
	}
}

func (o *output) sumUp() {
	if skipped := o.skipped.Load(); skipped > 0 {
		o.log.Info(fmt.Sprintf("%s: %s of its output not shown", o.label, display.Count(int(skipped), "line")))
	}
}
