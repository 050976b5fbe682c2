package elements

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/sidsd/sidsd/internal/textfile"
)

// line is a line of a file, without the space around it.
type line struct {
	number int
	text   string
}

func (l line) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %w", l.number, fmt.Errorf(format, args...))
}

// tleStart matches a line number and a catalogue number. It passes over names
// such as "1 KUNS" and the legend "1 AAAAAU 00 ..." of AMSAT's bulletins.
var tleStart = regexp.MustCompile(`^[12] +[A-Z]?\d+[A-Z]?\s+\S`)

// is reports whether l is meant as line 1 or 2 of a set, even a damaged one.
// Names of up to 24 characters, the traditional width, can look like anything.
func (l line) is(digit byte) bool {
	const nameWidth = 24
	return len(l.text) > nameWidth && l.text[0] == digit && tleStart.MatchString(l.text)
}

func parseTLEFile(text string) (sets []Set, skipped []error) {
	lines := contentLines(text)
	name := ""
	for i := 0; i < len(lines); i++ {
		switch current := lines[i]; {
		case current.is('1') && i+1 < len(lines) && lines[i+1].is('2'):
			i++
			if set, err := parseTLE(current, lines[i]); err != nil {
				skipped = append(skipped, err)
			} else {
				set.Name = textfile.Printable(name, maxNameLength)
				sets = append(sets, set)
			}
		case current.is('1'):
			skipped = append(skipped, current.errorf("a set's first line has no second after it; copy both lines"))
		case current.is('2'):
			skipped = append(skipped, current.errorf("a set's second line has no first before it; copy both lines"))
		default:
			name = strings.TrimPrefix(current.text, "0 ")
			continue
		}
		name = ""
	}
	return sets, skipped
}

// contentLines drops blank lines and comments, and mends the no-break spaces
// that come with text copied from a web page.
func contentLines(text string) []line {
	var lines []line
	number := 0
	for raw := range strings.Lines(text) {
		number++
		content := strings.TrimSpace(strings.ReplaceAll(raw, "\u00a0", " "))
		if content != "" && content[0] != '#' {
			lines = append(lines, line{number, content})
		}
	}
	return lines
}
