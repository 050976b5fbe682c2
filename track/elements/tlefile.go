package elements

import (
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"
)

// line is a line of a file, without the space around it.
type line struct {
	number int
	text   string
}

func (l line) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %w", l.number, fmt.Errorf(format, args...))
}

const nameWidth = 24

// tleStart matches a line number and a catalogue number. It passes over names
// such as "1 KUNS" and the legend "1 AAAAAU 00 ..." of AMSAT's bulletins.
var tleStart = regexp.MustCompile(`^[12] +[A-Z]?\d+[A-Z]?\s+\S`)

// is reports whether l is meant as line 1 or 2 of a set, even a damaged one.
// Names of up to 24 characters, the traditional width, can look like anything.
func (l line) is(digit byte) bool {
	return len(l.text) > nameWidth && l.text[0] == digit && tleStart.MatchString(head(l.text, checksumColumn))
}

func (r *results) readTLE(text string) {
	lines := slices.AppendSeq(make([]line, 0, strings.Count(text, "\n")+1), contentLines(text))
	whole := len(lines) - cutLines(lines, endsMidLine(text))
	name := ""
	for i := 0; i < whole && !r.full(); i++ {
		switch current := lines[i]; {
		case current.is('1') && i+1 < whole && lines[i+1].is('2'):
			i++
			set, err := parseTLE(current, lines[i])
			set.Name = excerpt(name, maxNameLength)
			r.add(set, err)
		case current.is('1'):
			r.skip(current.errorf("a set's first line has no second after it; copy both lines"))
		case current.is('2'):
			r.skip(current.errorf("a set's second line has no first before it; copy both lines"))
		default:
			name = strings.TrimPrefix(current.text, "0 ")
			continue
		}
		name = ""
	}
	if whole < len(lines) && !r.full() {
		r.skip(lines[len(lines)-1].errorf("the last set is incomplete: %w", ErrTruncated))
	}
}

var firstLineStub = regexp.MustCompile(`^1( +[A-Z]?\d*[A-Z]?( .*)?)?$`)

// cutLines counts the lines at the end that belong to an unfinished set.
func cutLines(lines []line, midLine bool) int {
	n := len(lines)
	if n == 0 {
		return 0
	}
	last := lines[n-1]
	if n > 1 && lines[n-2].is('1') && last.text[0] == '2' {
		lostChecksum := midLine && len(last.text) < checksumColumn && len(lines[n-2].text) >= checksumColumn
		if lostChecksum || len(last.text) < checksumColumn-1 && (midLine || len(last.text) < ephemerisTypeColumn) {
			return 2
		}
		return 0
	}
	if last.is('1') || firstLineStub.MatchString(last.text) {
		return 1
	}
	// In a file of nothing but named sets, one more short line is the next name.
	// A bulletin, which may end in anything, has other text too.
	if n < 4 || n%3 != 1 || len(last.text) > nameWidth+len("0 ") || last.text == "/EX" {
		return 0
	}
	for i := 1; i < n; i += 3 {
		if !lines[i].is('1') {
			return 0
		}
	}
	return 1
}

// contentLines drops blank lines and comments.
func contentLines(text string) iter.Seq[line] {
	return func(yield func(line) bool) {
		number := 0
		for raw := range strings.Lines(text) {
			number++
			content := strings.TrimSpace(raw)
			if content != "" && !isRemark(content) && !yield(line{number, content}) {
				return
			}
		}
	}
}
