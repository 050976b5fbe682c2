package identify

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/sidsd/sidsd/internal/support/gunzip"
	"github.com/sidsd/sidsd/internal/support/textfile"
	"github.com/sidsd/sidsd/track"
)

const (
	longestLine = 256 << 10 // which holds the longest frame in hex
	mostLines   = 5_000_000
	// mostHeadings is how many lines of titles and notes may come before the first that says what a file is.
	mostHeadings = 20
)

var errForm = errors.New(`it is neither an export of sidsd's nor strf's .dat; make one with "sidsd export -o FILE.csv"`)

// Sites gives the position of one of strf's sites, by its number.
type Sites func(number int) (track.Station, error)

// A lineReader takes in one line of a file, which is not blank.
type lineReader func(line string) error

// Read takes in a station's export, as CSV or JSON Lines, or strf's .dat. It stops at
// the first line that is in doubt, since a time or a position that is a little wrong names a neighbour.
func (ps *Points) Read(file io.Reader, sites Sites) error {
	unpacked, err := gunzip.NewReader(file)
	if err != nil {
		return err
	}
	lines := bufio.NewScanner(textfile.NewReader(unpacked))
	lines.Buffer(nil, longestLine)
	var read lineReader
	var unknown int // lines before the form is known
	for number := 1; lines.Scan(); number++ {
		line := strings.TrimSpace(lines.Text())
		switch {
		case number > mostLines:
			return fmt.Errorf("it has over %d lines; export only your satellite's frames", mostLines)
		case strings.Trim(line, ",;\t\" ") == "" || line[0] == '#':
			continue
		case read != nil:
		case strings.HasPrefix(line, "{"):
			read = ps.readObject
		case startsWithMJD.MatchString(line):
			read = func(line string) error { return ps.readStrf(line, sites) }
		default:
			if read = ps.tableReader(line); read == nil {
				if unknown++; unknown > mostHeadings {
					return errForm
				}
				continue
			}
		}
		if err := read(line); err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong), err == nil && read == nil:
		return errForm
	default:
		return err
	}
}

// checkFrequency takes what a config's downlink may be, with room for Doppler.
func checkFrequency(hertz float64, text string) error {
	if !(hertz > 13e6 && hertz < 301e9) {
		return fmt.Errorf("%.24q is not a frequency in hertz; write it like 437385123", text)
	}
	return nil
}
