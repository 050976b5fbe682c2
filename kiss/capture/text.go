package capture

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/support/textfile"
	"github.com/sidsd/sidsd/kiss"
)

// maxLine has room for the longest frame in spaced hex, and other columns.
const maxLine = 4 * kiss.MaxFrame

var (
	errLongLine = errors.New("the line is longer than 256 KiB; put each frame on a line of its own")
	errMonitor  = errors.New("this is monitor text, which leaves out bytes of each frame, so the frames cannot be rebuilt; record KISS instead")
	errLossyLog = errors.New("this log leaves out each frame's address header, so bytes are missing; use the .kss or .dmp file of the same pass")

	serialDate = regexp.MustCompile(`^"?[2-6]\d{4}[.,]\d+"?[|,;\t]"?[[:xdigit:]]{16}`)
	// Addresses as TNC2, kissutil and Direwolf print them, and as listen and soundmodem do.
	monitorLine = regexp.MustCompile(`(?i)(^|[\s\]])[A-Z0-9-]{3,9}>[A-Z0-9 -]{1,10}(,[A-Z0-9*-]+)*( ?[<\[][^:]*| \[.*\])?:|\b(fm|from) \S+ to \S+ (via |ctl |<)`)
)

// lines yields trimmed lines, less blank ones and comments.
type lines struct {
	in     *bufio.Reader
	number int
	done   bool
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
		case errors.Is(err, errCut):
			// Half a line of hex would pass for a frame.
			return "", &DamageError{Line: l.number, Err: err}
		case err != nil && !errors.Is(err, io.EOF):
			return "", err
		case long:
			return "", &DamageError{Line: l.number, Err: errLongLine}
		}
		if line := clean(string(raw)); line != "" {
			return line, nil
		}
	}
	return "", io.EOF
}

// clean keeps tabs, which may stand around empty cells. Joined files have
// byte-order marks in the middle, and DOS ends a file with Ctrl-Z.
func clean(line string) string {
	line = strings.Trim(line, " \n\uFEFF\u00A0\x1A")
	if content := strings.TrimLeft(line, " \t,;|\""); content == "" || strings.HasPrefix(line, "```") || strings.HasPrefix(strings.TrimLeft(line, " \t\""), "#") {
		return ""
	}
	return line
}

func newText(r io.Reader, head []byte, whole bool) (*Reader, error) {
	text := textfile.Decode(head)
	if end := bytes.LastIndexByte(text, '\n'); !whole && end >= 0 {
		text = text[:end]
	}
	var sample []string
	for line := range strings.Lines(string(text)) {
		if line = clean(line); line != "" {
			sample = append(sample, line)
		}
	}
	if len(sample) == 0 {
		return nil, errEmpty
	}
	in := &lines{in: bufio.NewReaderSize(textfile.NewReader(r), maxLine)}
	if looksLikeJSON(sample) {
		return rows(JSONLines, in, newJSON(sample)), nil
	}
	if layout, err := findBlocks(sample); err != nil {
		return nil, err
	} else if layout != nil {
		return &Reader{format: layout.format, next: (&blocks{layout: layout, in: in}).next}, nil
	}
	if t, err := findTable(sample); err != nil {
		return nil, err
	} else if t != nil {
		return rows(t.format(), in, t.parse), nil
	}
	switch {
	case looksLikeHexLines(sample):
		return rows(HexLines, in, newHexLines()), nil
	case slices.ContainsFunc(sample, monitorLine.MatchString):
		return nil, errMonitor
	case slices.ContainsFunc(text, isControl):
		return nil, notCapture("this binary data is not KISS", "if it is a recording, "+demodulate)
	case slices.ContainsFunc(sample, mangled.MatchString):
		return nil, notCapture("this text holds numbers such as 8.89E+12 and no hex", "if a spreadsheet saved it, use the original file")
	case slices.ContainsFunc(sample, serialDate.MatchString):
		return nil, notCapture("a spreadsheet saved the times as day numbers", "format that column as yyyy-mm-dd hh:mm:ss and save it again")
	case sample[0] == "[" || sample[0] == "{" || strings.HasPrefix(sample[0], "[{"):
		return nil, notCapture("this is one JSON document", "put each frame's object on a line of its own, as jq -c '.[]' does")
	}
	return nil, notCapture("this text holds no frames in a known form", chooseFile)
}

// errHeading is a parser's answer to a line that was never meant as a frame.
var errHeading = errors.New("a title or header")

// rows reads a form that has one frame on each line.
func rows(format Format, in *lines, parse func(line string) (Frame, error)) *Reader {
	return &Reader{format: format, next: func() (Frame, error) {
		for {
			line, err := in.next()
			if err != nil {
				return Frame{}, err
			}
			frame, err := parse(line)
			switch {
			case err == nil:
				frame.Line = in.number
				return frame, nil
			case errors.Is(err, errAmbiguous):
				return Frame{}, atLine(in.number, err)
			case !errors.Is(err, errHeading):
				return Frame{}, &DamageError{Line: in.number, Err: err}
			}
		}
	}}
}
