package capture

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/support/gunzip"
	"github.com/sidsd/sidsd/internal/support/textfile"
	"github.com/sidsd/sidsd/kiss"
)

// maxLine has room for the longest frame in spaced hex, and other columns.
const maxLine = 4 * kiss.MaxFrame

// maxSample is how many lines decide the form, if the peek holds more.
const maxSample = 10_000

var (
	errLongLine = errors.New("the line is longer than 256 KiB; put each frame on a line of its own")
	errMonitor  = errors.New("this is monitor text, which leaves out bytes of each frame, " +
		"so the frames cannot be rebuilt; " +
		"record KISS instead, or run Direwolf with -d p")
	errLossyLog = errors.New("this log leaves out each frame's address header, " +
		"so bytes are missing; use the .kss or .dmp file of the same pass")

	serialDate = regexp.MustCompile(`^"?[2-6]\d{4}[.,]\d+"?[|,;\t].{0,16}[[:xdigit:]]{16}`)
	// Addresses as TNC2, kissutil and Direwolf print them, and as listen and soundmodem do.
	monitorLine = regexp.MustCompile(`(?i)(^|[\s\]])[A-Z0-9-]{3,9}>[A-Z0-9 -]{1,10}(,[A-Z0-9*-]+)*( ?[<\[][^:]*| \[.*\])?:|\b(fm|from) \S+ to \S+ (via |ctl |<)`)
)

// lines yields trimmed lines, less blank ones and comments.
type lines struct {
	in       *bufio.Reader
	number   int
	done     bool
	comments bool // They are yielded too.
}

func (l *lines) next() (string, error) {
	for !l.done {
		raw, err := l.in.ReadSlice('\n')
		l.number++
		long := false
		for errors.Is(err, bufio.ErrBufferFull) {
			long = true
			_, err = l.in.ReadSlice('\n')
		}
		l.done = err != nil
		switch {
		case errors.Is(err, gunzip.ErrCut):
			// Half a line of hex would pass for a frame.
			return "", &DamageError{Line: l.number, Err: err}
		case err != nil && !errors.Is(err, io.EOF):
			return "", err
		case long:
			return "", &DamageError{Line: l.number, Err: errLongLine}
		}
		if line := clean(string(raw)); line != "" && (l.comments || !isComment(line)) {
			return line, nil
		}
	}
	return "", io.EOF
}

// clean keeps tabs, which may stand around empty cells. Joined files have
// byte-order marks in the middle, and DOS ends a file with Ctrl-Z.
func clean(line string) string {
	line = strings.Trim(line, " \n\uFEFF\u00A0\x1A")
	if strings.TrimLeft(line, " \t,;|\"") == "" {
		return ""
	}
	return line
}

func isComment(line string) bool {
	return strings.HasPrefix(line, "```") || strings.HasPrefix(strings.TrimLeft(line, " \t\""), "#")
}

func newText(r io.Reader, head []byte, whole bool) (*Reader, error) {
	text := textfile.Decode(head)
	if end := bytes.LastIndexByte(text, '\n'); !whole && end >= 0 {
		text = text[:end]
	}
	sample := sampleOf(text)
	if len(sample) == 0 {
		return nil, errEmpty
	}
	room := maxLine
	if whole { // An archive has thousands of small files.
		room = min(room, len(text)+1)
	}
	in := &lines{in: bufio.NewReaderSize(textfile.NewReader(r), room)}
	t := findTable(sample)
	if t != nil && t.format == SDRangel { // It comes first, since its text from the air may look like any form.
		in.comments = true
		return t.reader(sample, in)
	}
	if j := findJSON(sample); j != nil {
		reader, trial := rows(j.format, in, j.parse), *j
		reader.vaguePosition = j.vaguePosition
		if j.format == JSONLines && !j.own {
			return reader.inspected(sample, trial.parse)
		}
		return reader, nil
	}
	if d := findDirewolf(sample, in); d != nil {
		return &Reader{format: Direwolf, local: true, next: d.next}, nil
	}
	switch layout, err := findBlocks(sample); {
	case err != nil:
		return nil, err
	case layout != nil:
		return &Reader{format: layout.format, next: (&blocks{layout: layout, in: in}).next}, nil
	case t != nil && t.isWrapped(sample):
		return nil, errWrappedTable
	case t != nil:
		return t.reader(sample, in)
	case looksLikeHexLines(sample):
		return newHex(text, sample, in)
	}
	return nil, whyNoFrames(text, sample)
}

// newHex is for text that is mostly lines of hex.
func newHex(text []byte, sample []string, in *lines) (*Reader, error) {
	found := hexRowsOf(text)
	if reader := findKISSHex(found, in); reader != nil {
		return reader, nil
	}
	if declared := key(sample[0]) == "frame"; !declared && (isWrapped(found) || isFolded(sample)) {
		return nil, errWrapped
	}
	return rows(HexLines, in, newHexLines()).inspected(sample, newHexLines())
}

// sampleOf returns the first lines that say anything.
func sampleOf(text []byte) (sample []string) {
	for line := range strings.Lines(string(text)) {
		if line = clean(line); line != "" && !isComment(line) && len(sample) < maxSample {
			sample = append(sample, line)
		}
	}
	return sample
}

func (t *table) reader(sample []string, in *lines) (*Reader, error) {
	reader, trial := rows(t.format, in, t.parse), *t
	reader.local, reader.vaguePosition = t.local, namesVaguePosition(t.header)
	if t.format == Table && !t.own {
		return reader.inspected(sample, trial.parse)
	}
	return reader, nil
}

func whyNoFrames(text []byte, sample []string) error {
	switch first := sample[0]; {
	case slices.ContainsFunc(sample, monitorLine.MatchString):
		return errMonitor
	case slices.ContainsFunc(text, isControl):
		return notCapture("this binary data is not KISS", "if it is a recording, "+demodulate)
	case slices.ContainsFunc(sample, mangled.MatchString):
		return notCapture("this text holds numbers such as 8.89E+12 and no hex",
			"if a spreadsheet saved it, use the original file")
	case slices.ContainsFunc(sample, serialDate.MatchString):
		return notCapture("a spreadsheet saved the times as day numbers",
			"format that column as yyyy-mm-dd hh:mm:ss and save it again")
	case first == "[" || first == "{" || strings.HasPrefix(first, "[{"):
		return notCapture("this is one JSON document",
			"put each frame's object on a line of its own, as jq -c '.[]' does")
	case strings.HasPrefix(first, `{"`):
		return notCapture(`this JSON has no "frame" with hex in it`, "give each object one, and a line of its own")
	}
	return cmp.Or(whyNoTable(sample), notCapture("this text holds no frames in a known form", chooseFile))
}

// A parser reads one line of a form that has a frame on each.
type parser func(line string) (Frame, error)

// errHeading is a parser's answer to a line that was never meant as a frame.
var errHeading = errors.New("a title or header")

func rows(format Format, in *lines, parse parser) *Reader {
	return &Reader{format: format, next: func() (Frame, error) {
		for {
			line, err := in.next()
			if err != nil {
				return Frame{}, err
			}
			if frame, err := parse(line); !errors.Is(err, errHeading) {
				return atLine(in.number, frame, err)
			}
		}
	}}
}

// atLine gives a frame or its fault a line. An ambiguous date ends the file, since
// it puts the other dates in doubt too.
func atLine(line int, frame Frame, err error) (Frame, error) {
	switch {
	case errors.Is(err, errAmbiguous):
		return Frame{}, fmt.Errorf("line %d: %w", line, err)
	case err != nil:
		return Frame{}, &DamageError{Line: line, Err: err}
	}
	frame.Line = line
	return frame, nil
}
