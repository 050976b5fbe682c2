package elements

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/sidsd/sidsd/track/sgp4"
)

// randomSet returns a set, and its lines as a publisher would write them.
func randomSet(random *rand.Rand) (Set, string) {
	angle := func(limit int) float64 { return float64(random.IntN(limit*1e4)) / 1e4 }
	year, day, dayFraction := 1957+random.IntN(100), 1+random.IntN(365), random.IntN(1e8)
	eccentricity, drag := random.IntN(1e6), random.IntN(199999)-99999
	set := Set{NORAD: 1 + random.IntN(99999), Elements: sgp4.Elements{
		Epoch:             time.Date(year, time.January, day, 0, 0, 0, 0, time.UTC).Add(time.Duration(dayFraction) * 864 * time.Microsecond),
		MeanMotion:        float64(1e8+random.Int64N(12e8)) / 1e8,
		Eccentricity:      float64(eccentricity) / 1e7,
		Inclination:       angle(180),
		RightAscension:    angle(360),
		ArgumentOfPerigee: angle(360),
		MeanAnomaly:       angle(360),
		BStar:             float64(drag) / 1e9,
	}}
	return set, tleLines(set)
}

func tleLines(set Set) string {
	year, day := set.Epoch.Year(), set.Epoch.YearDay()
	dayFraction := set.Epoch.Sub(time.Date(year, time.January, day, 0, 0, 0, 0, time.UTC)).Microseconds() / 864
	eccentricity, drag := int(math.Round(set.Eccentricity*1e7)), int(math.Round(set.BStar*1e9))
	first := fmt.Sprintf("1 %05dU 13066AG  %02d%03d.%08d  .00000173  00000-0 % 06d-4 0  999", set.NORAD, year%100, day, dayFraction, drag)
	second := fmt.Sprintf("2 %5d %8.4f %8.4f %07d %8.4f %8.4f %11.8f34285",
		set.NORAD, set.Inclination, set.RightAscension, eccentricity, set.ArgumentOfPerigee, set.MeanAnomaly, set.MeanMotion)
	return fmt.Sprintf("%s%c\n%s%c\n", first, checksum(first), second, checksum(second))
}

func TestWhatIsWrittenIsReadBackAndAWrongDigitIsCaught(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		want, text := randomSet(random)
		if got := parseOne(t, text); got != want {
			t.Fatalf("%s got %+v\nwant %+v", text, got, want)
		}
		damaged := []byte(text)
		at := random.IntN(len(damaged))
		if !unicode.IsDigit(rune(damaged[at])) {
			continue
		}
		damaged[at] = '0' + (damaged[at]-'0'+1+byte(random.IntN(9)))%10
		if sets, skipped := Parse(damaged); len(sets) != 0 || len(skipped) == 0 {
			t.Fatalf("%s gave %+v, %v", damaged, sets, skipped)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"0 UWE-3\r\n" + tle, edited("39446", "A0000"), edited("14.785", " 1.002"), line1, "\xFF\xFE1\x00"} {
		f.Add([]byte(seed))
	}
	for _, form := range forms {
		f.Add([]byte(form.write([]Set{sample, sample})))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		sets, skipped := Parse(data)
		for _, set := range sets {
			orbit, err := sgp4.New(set.Elements)
			if err != nil || strings.ContainsFunc(set.Name, unicode.IsControl) {
				t.Fatalf("accepted %+v: %v", set, err)
			}
			if s, _ := orbit.At(set.Epoch.AddDate(0, 0, 3)); math.IsNaN(s.Position.X + s.Velocity.X) {
				t.Fatalf("%+v gave %+v", set, s)
			}
		}
		for _, err := range skipped {
			if strings.ContainsFunc(err.Error(), unicode.IsControl) {
				t.Fatalf("unprintable error %q", err)
			}
		}
	})
}
