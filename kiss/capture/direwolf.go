package capture

import (
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sidsd/sidsd/kiss"
)

// With -d p, Direwolf follows each monitor line with the whole frame:
//
//	[0.3 2026-05-01 10:21:33] DP0UWG>CQ:hi
//	------
//	U frame UI: p/f=0, No layer 3 protocol implemented., length = 18
//	 dest    CQ      0 c/r=1 res=3 last=0
//	 source  DP0UWG  0 c/r=1 res=3 last=1
//	  000:  86 a2 40 40 40 40 e0 88 a0 60 aa ae 8e e1 03 f0  ..@@@@...`......
//	  010:  68 69                                            hi
//	------
//
// The tag has the channel, the demodulator, and with -T the local time. Frames that
// Direwolf sent are tagged like [0L]. A frame that is not AX.25 has no length line.
// A program such as ts may have put a time in front of every line.

const direwolfRule = "------"

var (
	direwolfTag    = regexp.MustCompile(`^\[(\d{1,3})([^\] ]{0,12})(?: ([^\]]{0,64}))?\]`)
	direwolfLength = regexp.MustCompile(`^[ISU] frame.*, length = (\d{1,5})$`)
	direwolfDest   = regexp.MustCompile(`^(.{0,120}?)\s*dest\s.{0,16}c/r=\d res=\d last=\d`)
	direwolfRow    = regexp.MustCompile(`^([0-9a-f]{3}):\s+((?:\S\S ){0,15}\S\S)(?:\s|$)`)
	colourCode     = regexp.MustCompile(`\x1B\[[0-9;]*[A-Za-z]`)
	prefixPart     = regexp.MustCompile(`\d+|\pL+|\s+|.`)

	errNoRows = errors.New("the frame has no rows of hex; run Direwolf with -d p")
	errNoTag  = errors.New("rows of hex have no monitor line before them; restore it from the original")
	errNoEnd  = errors.New("the rows of hex break off; restore them from the original")
)

type direwolf struct {
	in     *lines
	prefix *regexp.Regexp // of every line; nil if there is none
	order  order
	open   *direwolfEntry
}

type direwolfEntry struct {
	block
	port          int
	prefix        string
	notHeard      bool // it was transmitted, or came from the Internet
	dumping, done bool // the rule before the rows has come, and the one after them
}

// findDirewolf returns nil unless the sample is such a log.
func findDirewolf(sample []string, in *lines) *direwolf {
	var d *direwolf
	for _, line := range sample {
		if !strings.Contains(line, " c/r=") {
			continue
		}
		if m := direwolfDest.FindStringSubmatch(uncoloured(line)); m != nil {
			d = &direwolf{in: in, prefix: shapeOf(m[1])}
			break
		}
	}
	if d == nil {
		return nil
	}
	var times []string
	hasRows := false
	for _, line := range sample {
		prefix, text := d.cut(line)
		if m := direwolfTag.FindStringSubmatch(text); m != nil {
			times = append(times, timeAmong(m[3], prefix))
		}
		hasRows = hasRows || direwolfRow.MatchString(text)
	}
	if d.order = dateOrder(times); !hasRows {
		return nil
	}
	return d
}

func uncoloured(line string) string {
	if !strings.Contains(line, "\x1B") {
		return line
	}
	return strings.TrimSpace(colourCode.ReplaceAllString(line, ""))
}

// shapeOf returns a pattern for prefixes like this one, with other numbers and words.
func shapeOf(prefix string) *regexp.Regexp {
	if prefix == "" {
		return nil
	}
	return regexp.MustCompile("^" + prefixPart.ReplaceAllStringFunc(strings.ToValidUTF8(prefix, "\uFFFD"), func(part string) string {
		switch first := []rune(part)[0]; {
		case first >= '0' && first <= '9':
			return `\d+`
		case unicode.IsLetter(first):
			return `\pL+`
		case first == ' ', first == '\t':
			return `\s+`
		case first == '+', first == '-':
			return `[-+]`
		}
		return regexp.QuoteMeta(part)
	}))
}

func (d *direwolf) cut(line string) (prefix, text string) {
	if line = uncoloured(line); d.prefix != nil {
		prefix = d.prefix.FindString(line)
	}
	return prefix, strings.TrimSpace(line[len(prefix):])
}

// timeAmong returns the first date and time that one of the texts starts with, or
// "" if each lacks something, as ts's own format lacks the year.
func timeAmong(texts ...string) string {
	for _, text := range texts {
		words := strings.FieldsFunc(text, func(r rune) bool {
			return unicode.IsSpace(r) || strings.ContainsRune("[]()|", r)
		})
		for n := range slices.Backward(words[:min(len(words), 8)]) {
			stamp := strings.TrimRight(strings.Join(words[:n+1], " "), ":,;")
			if _, err := parseTime(stamp, unsettled); err == nil || errors.Is(err, errAmbiguous) {
				return stamp
			}
		}
	}
	return ""
}

func (d *direwolf) next() (Frame, error) {
	for {
		var ended *direwolfEntry
		switch line, err := d.in.next(); {
		case err == nil:
			ended = d.take(line)
		case errors.Is(err, io.EOF) && d.open != nil:
			ended, d.open = d.open, nil
		default:
			d.open = nil // The error stands for the frame that it broke.
			return Frame{}, err
		}
		if ended != nil && !ended.notHeard && (ended.rows > 0 || ended.err == nil) {
			frame, err := d.finish(ended)
			return atLine(ended.line, frame, err)
		}
	}
}

// take returns the entry that a line ends, if any.
func (d *direwolf) take(line string) (ended *direwolfEntry) {
	prefix, text := d.cut(line)
	if m := direwolfTag.FindStringSubmatch(text); m != nil {
		ended, d.open = d.open, &direwolfEntry{
			block: block{line: d.in.number, stamp: m[3], want: unstated},
			port:  number(m[1]), prefix: prefix, notHeard: strings.Trim(m[2], ".0123456789") != "",
		}
		return ended
	}
	switch open := d.open; {
	case text == direwolfRule && open == nil:
		d.open = &direwolfEntry{block: block{line: d.in.number, err: errNoTag}, dumping: true}
	case text == direwolfRule && open.rows > 0:
		ended, d.open, open.done = open, nil, true
	case text == direwolfRule:
		open.dumping = true
	case open != nil && open.dumping: // Rows elsewhere are those of -d k or -d n.
		if m := direwolfRow.FindStringSubmatch(text); m != nil {
			offset, _ := strconv.ParseInt(m[1], 16, 32)
			open.addRow(int(offset), m[2], d.in.number)
		} else if m := direwolfLength.FindStringSubmatch(text); m != nil {
			open.want = number(m[1])
		}
	}
	return ended
}

func (d *direwolf) finish(e *direwolfEntry) (frame Frame, err error) {
	switch {
	case e.err != nil:
		return frame, e.err
	case e.rows == 0:
		return frame, errNoRows
	case e.want == unstated && !e.done:
		return frame, errNoEnd
	case e.want != unstated && e.want != len(e.data):
		return frame, wrongLength(len(e.data), e.want)
	}
	frame.Frame = kiss.Frame{Data: e.data}
	if frame.Port, err = whole(strconv.Itoa(e.port), "radio channel", 15); err != nil {
		return frame, err
	}
	if stamp := timeAmong(e.stamp, e.prefix); stamp != "" {
		err = frame.setTime(stamp, d.order, false)
	}
	return frame, err
}
