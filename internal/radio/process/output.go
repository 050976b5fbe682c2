package process

import (
	"bufio"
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

// read logs lines until the stream ends, and returns the last, which often says why.
func (o *output) read(stream io.Reader) (last string) {
	lines := bufio.NewReader(stream)
	for continued := false; ; {
		text, more, err := lines.ReadLine()
		if err != nil {
			return last
		}
		if !continued {
			if line := escape.Printable(colours.ReplaceAllString(string(text), ""), longestLine); line != "" {
				last = line
				o.post(line)
			}
		}
		continued = more
	}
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
