package web

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"github.com/sidsd/sidsd/internal/support/display"
)

const day = 24 * time.Hour

func choose[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

// visible spells out each character that shows as nothing or reorders the text, and each byte that is not UTF-8.
func visible(s string) string { return spellOut(s, invisible) }

func invisible(r rune) bool {
	const blankBraille = '\u2800'
	return !unicode.IsPrint(r) || r > unicode.MaxASCII &&
		(r == blankBraille || unicode.In(r, unicode.Other_Default_Ignorable_Code_Point, unicode.Variation_Selector))
}

func spellOut(s string, suspect func(rune) bool) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, suspect) {
		return s
	}
	var out strings.Builder
	for s != "" {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&out, "‹%02X›", s[0])
		case suspect(r):
			fmt.Fprintf(&out, "‹%U›", r)
		default:
			out.WriteRune(r)
		}
		s = s[size:]
	}
	return out.String()
}

// distinct is visible for a name that a stranger chose. It also spells out spaces that a page
// would swallow, and the Cyrillic and Greek letters in a name that has Latin ones.
func distinct(name string) string {
	latin := strings.ContainsFunc(name, func(r rune) bool { return unicode.Is(unicode.Latin, r) })
	spaced := name != strings.TrimSpace(name) || strings.Contains(name, "  ")
	return spellOut(name, func(r rune) bool {
		return invisible(r) || spaced && r == ' ' || latin && unicode.In(r, unicode.Cyrillic, unicode.Greek)
	})
}

func digits[T int | int64](n T) string { return humanize.Comma(int64(n)) }

// count writes a number with its noun, such as "1,200 frames".
func count[T int | int64](n T, noun string) string {
	return digits(n) + " " + noun + choose(n == 1, "", choose(strings.HasSuffix(noun, "s"), "es", "s"))
}

// capital starts a sentence, unless its first word is the program's name.
func capital(s string) string {
	first, size := utf8.DecodeRuneInString(s)
	return choose(s == "" || strings.HasPrefix(s, "sidsd"), s, string(unicode.ToUpper(first))+s[size:])
}

// dotted joins the parts that are not empty.
func dotted(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " · ")
}

// ago is how long before now something was.
func ago(t, now time.Time) string {
	switch d := now.Sub(t); {
	case d < -time.Minute:
		return "dated in the future"
	case d > 2*365*day:
		return count(int(d/(365*day)), "year") + " ago"
	default:
		return display.Span(max(d, 0)) + " ago"
	}
}

func hourAndMinute(t time.Time) string { return t.UTC().Format("15:04") }
func exactly(t time.Time) string       { return t.UTC().Format("2006-01-02 15:04:05.000 UTC") }
func dateAndTime(t time.Time) string   { return t.UTC().Format(time.DateTime) }

// dateUnlessToday is what goes before a time of day.
func dateUnlessToday(t, now time.Time) string {
	return choose(t.Truncate(day).Equal(now.Truncate(day)), "", t.UTC().Format(time.DateOnly)+" ")
}

func moment(t, now time.Time) string { return dateUnlessToday(t, now) + t.UTC().Format(time.TimeOnly) }

func stretch(start, end, now time.Time) string {
	return dateUnlessToday(start, now) + hourAndMinute(start) + "–" + hourAndMinute(end)
}

func megahertz[T ~int64](hertz T, decimals int) string {
	return strconv.FormatFloat(float64(hertz)/1e6, 'f', decimals, 64) + " MHz"
}

func degrees[T ~float64](angle T) string { return fmt.Sprintf("%.0f°", float64(angle)) }

func direction(azimuth, elevation float64) string {
	return "azimuth " + degrees(azimuth) + ", elevation " + degrees(elevation)
}

func position(latitude, longitude float64) string {
	return fmt.Sprintf("%.4f° %s, %.4f° %s",
		math.Abs(latitude), choose(latitude < 0, "S", "N"), math.Abs(longitude), choose(longitude < 0, "W", "E"))
}
