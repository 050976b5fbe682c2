// Package timezone reads the names of time zones, and the times on their clocks.
package timezone

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	offsetShape = regexp.MustCompile(`^(?:UTC|GMT)? ?([-+])(\d\d?)(?::?([0-5]\d))?(?: [A-Z]{3,5})?$`)
	word        = regexp.MustCompile(`[a-z]+`)
)

// Offset reads how far a zone is east of Greenwich, as in +02:00, -0330 or UTC+2.
func Offset(text string) (east time.Duration, ok bool) {
	m := offsetShape.FindStringSubmatch(text)
	if m == nil {
		return 0, false
	}
	hours, _ := strconv.Atoi(m[2])
	minutes, _ := strconv.Atoi(m[3]) // None give 0.
	east = time.Duration(hours)*time.Hour + time.Duration(minutes)*time.Minute
	if m[1] == "-" {
		east = -east
	}
	return east, hours <= 14
}

// Parse reads a place such as Europe/Berlin, an offset, UTC, or "local" for this
// computer's zone. It refuses abbreviations: CST has several meanings, and people
// write EST for both New York's winter and its summer.
func Parse(name string) (*time.Location, error) {
	name = strings.TrimSpace(name)
	upper := strings.ToUpper(name)
	switch east, isOffset := Offset(upper); {
	case upper == "UTC", upper == "GMT", upper == "Z":
		return time.UTC, nil
	case upper == "LOCAL":
		return time.Local, nil
	case isOffset:
		return time.FixedZone(upper, int(east.Seconds())), nil
	case strings.Contains(name, "/"):
		typed := strings.ReplaceAll(name, " ", "_")
		capital := func(w string) string { return strings.ToUpper(w[:1]) + w[1:] }
		for _, spelling := range []string{typed, word.ReplaceAllStringFunc(strings.ToLower(typed), capital)} {
			if zone, err := time.LoadLocation(spelling); err == nil {
				return zone, nil
			}
		}
	}
	return nil, fmt.Errorf("%.40q does not name one time zone; write a region and city such as Europe/Berlin or "+
		"America/New_York, an offset such as +02:00, UTC, or local for this computer's", name)
}

// Resolve returns the moment at which a zone's clocks showed what wall shows in
// UTC. Where they were changed, they showed some times twice and others never.
// Then the moment goes by the offset before the change, and going by the one after
// would add shift: more than zero for a time shown twice, less for one never shown.
func Resolve(wall time.Time, zone *time.Location) (moment time.Time, shift time.Duration) {
	byOffsetAt := func(t time.Time) time.Time {
		_, east := t.In(zone).Zone()
		return wall.Add(-time.Duration(east) * time.Second)
	}
	before, after := byOffsetAt(wall.Add(-24*time.Hour)), byOffsetAt(wall.Add(24*time.Hour))
	switch beforeFits, afterFits := byOffsetAt(before).Equal(before), byOffsetAt(after).Equal(after); {
	case beforeFits == afterFits:
		return before, after.Sub(before)
	case afterFits:
		return after, 0
	}
	return before, 0
}
