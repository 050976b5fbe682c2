package directory

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sidsd/sidsd/internal/sky/download"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/textfile"
)

// Limits, each several times what the real lists need.
const (
	maxRecords   = 50_000 // in one list
	maxName      = 60     // characters; with the dots of a longer one, a config's 64
	maxPerRecord = 40     // aliases, callsigns or downlinks of one satellite
)

// A List is what one file or download says.
type List struct {
	records []*record
	// Skipped says what could not be used, and why; nil if all could.
	Skipped error

	skipped   int
	firstSkip string
}

// Len counts the records that can be used.
func (l *List) Len() int { return len(l.records) }

// An origin is a kind of record, the most trusted first.
type origin int

const (
	satnogsSatellite origin = iota
	satnogsTransmitter
	je9pelRow
	satYAMLFile
)

type record struct {
	Satellite
	origin origin
	keys   []string // SatNOGS's sat_id, and those of the entries that it was merged with
}

var (
	errCutShort = errors.New("it is cut short; download it again")
	errNotAList = errors.New("it is not JE9PEL's list, SatNOGS's satellites or transmitters in JSON, " +
		"or a SatYAML file; check the name or the address")
	errTooMany = fmt.Errorf("it has over %d records, which no list of satellites has; check the name or the address",
		maxRecords)
	errTooLarge = fmt.Errorf("it is larger than %d MiB, which no list of satellites is; check its name",
		download.MaxSize>>20)

	satYAMLKey = regexp.MustCompile(`(?im)^"?norad"?[ \t]*:`)
)

// Read tells the form of a list by its content. It fails unless the list is whole.
func Read(data []byte) (*List, error) {
	if len(data) > download.MaxSize {
		return nil, errTooLarge
	}
	text := data
	// SatNOGS's megabytes need no copy, unless they have become UTF-16.
	if len(data) < 2 || data[0] != '[' || data[1] == 0 {
		text = textfile.Decode(data)
	}
	text = bytes.TrimLeft(bytes.TrimRight(text, "\x1a\x00"), " \t\n")
	if bytes.HasPrefix(text, []byte("```")) { // It was copied with its Markdown fence.
		_, text, _ = bytes.Cut(bytes.TrimRight(text, "` \n"), []byte("\n"))
	}
	l := &List{}
	var err error
	switch {
	case len(text) == 0:
		err = errors.New("it is empty; download it again")
	case text[0] == '[' || text[0] == '{':
		err = l.readSatNOGS(text)
	case download.IsWebPage(text):
		err = errors.New("it is a web page, not a list; check the address, and whether the network wants a login")
	case len(text) <= MaxSatYAML && satYAMLKey.Match(text):
		err = l.readSatYAML(text)
	default:
		err = l.readJE9PEL(string(text))
	}
	switch {
	case err != nil:
		return nil, err
	case l.Len() == 0:
		return nil, l.unusable()
	case l.skipped > 0:
		l.Skipped = fmt.Errorf("skipped %d of its records, the first because %s", l.skipped, l.firstSkip)
	case !utf8.Valid(text):
		l.Skipped = errors.New(`it is not UTF-8, so some names have "?" for a letter`)
	}
	return l, nil
}

// unusable is the error for a list that names no satellite.
func (l *List) unusable() error {
	if l.skipped == 0 {
		return errNotAList
	}
	return fmt.Errorf("%s, so %w", l.firstSkip, errNotAList)
}

func (l *List) add(r record) error {
	if l.Len()+l.skipped >= maxRecords {
		return errTooMany
	}
	l.records = append(l.records, &r)
	return nil
}

func (l *List) skip(format string, args ...any) error {
	if l.skipped++; l.skipped == 1 {
		l.firstSkip = fmt.Sprintf(format, args...)
	}
	if l.Len()+l.skipped > maxRecords {
		return errTooMany
	}
	return nil
}

// clean makes a list's text fit for a terminal, a log and a page.
func clean(text string) string { return escape.Printable(text, maxName) }

var idForm = regexp.MustCompile(`^(\d{1,9})(\.0+)?$|^([A-HJ-NP-Z])(\d{4})$`)

// parseID also reads Alpha-5, and the floats that pandas makes of ids. It returns 0 for anything else.
func parseID(text string) int {
	match := idForm.FindStringSubmatch(strings.TrimSpace(text))
	if match == nil {
		return 0
	}
	id, _ := strconv.Atoi(match[1] + match[4])
	if match[3] != "" {
		id += 10_000 * (10 + strings.Index("ABCDEFGHJKLMNPQRSTUVWXYZ", match[3]))
	}
	return id
}
