package inputs

import (
	"path/filepath"
	"regexp"
	"time"

	"github.com/sidsd/sidsd/kiss/capture"
)

// A convention is a way to write a capture's start in its name. None gives less than
// the minute: a log that is named by its hour may have begun long before its frames.
type convention struct {
	pattern *regexp.Regexp
	utc     bool // Its program always writes UTC.
}

const (
	day       = `(?P<y>(?:19|20)\d\d)[-_.]?(?P<mo>\d\d)[-_.]?(?P<d>\d\d)`
	dayFirst  = `(?P<d>\d\d)(?P<mo>\d\d)(?P<y>20\d\d)`
	timeOfDay = `(?P<h>\d\d)[-_.:]?(?P<mi>\d\d)(?:[-.:]?(?P<s>\d\d))?`
	timeEnd   = `(?:$|_|[-. ]\pL)`
)

var (
	conventions = []convention{
		// Gqrx's recordings and SatNOGS's, whose names people keep for what they decode from them.
		{regexp.MustCompile(`(?i)^(?:gqrx|satnogs_\d+)_` + day + `[T_]` + timeOfDay + timeEnd), true},
		// Any name that says so, as those of SDR# and HDSDR do.
		{regexp.MustCompile(`(?i)(?:^|\D)` + day + `[-_T ]` + timeOfDay + `(?:Z|[-_ ]?UTC)` + timeEnd), true},
		// DK3WN's KISS tools.
		{regexp.MustCompile(`(?i)(?:^|\D)` + dayFirst + `_` + timeOfDay + timeEnd), false},
		// Scripts, by date(1).
		{regexp.MustCompile(`(?i)(?:^|\D)` + day + `[-_T ]` + timeOfDay + timeEnd), false},
	}
	// qualified finds what would change a time's meaning, and is not read.
	qualified = regexp.MustCompile(`(?i)\d[-_ ]?(?:[AP]M(?:$|\PL)|(?:UTC|GMT)[-+]\d)`)
	// SatDump names the folder, as in 2026-05-01_10-21_veronika_ax25_436.68 MHz.
	satDumpFolder = convention{regexp.MustCompile(`^` + day + `_(?P<h>\d\d)-(?P<mi>\d\d)_`), true}
)

// StartInName returns when the file was begun, if its name says. Unless the zone is
// known to be UTC, that is what some clock showed. Otherwise it returns the zero time.
func (i Input) StartInName(format capture.Format) (start time.Time, utc bool) {
	for _, c := range conventions {
		if start = c.read(filepath.Base(i.Name)); !start.IsZero() {
			return start, c.utc
		}
	}
	if format == capture.SatDump {
		return satDumpFolder.read(filepath.Base(filepath.Dir(i.Name))), satDumpFolder.utc
	}
	return start, false
}

func (c convention) read(name string) time.Time {
	match := c.pattern.FindStringSubmatchIndex(name)
	if match == nil || qualified.MatchString(name) {
		return time.Time{}
	}
	text := string(c.pattern.ExpandString(nil, "$y-$mo-$d $h:$mi:$s", name, match)) + "00" // for no seconds
	start, _ := time.Parse(time.DateTime, text[:len(time.DateTime)])
	return start
}
