package e2e

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/identify"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/support/display"
)

// A launchPass is one of satellite 61234 on 437 MHz, by Skyfield, with a shift for every five seconds.
type launchPass struct {
	Line1, Line2 string
	Station      [3]float64
	Start        time.Time
	Peak         float64
	Shifts       []int
}

// launchPasses returns a high pass at the station of baseConfig, and one in Colorado.
func launchPasses(t *testing.T) (here, there launchPass) {
	var file struct{ Passes []launchPass }
	if err := json.Unmarshal(orFatal(os.ReadFile(testenv.Fixture(t, "orbits/launch.json")))(t), &file); err != nil {
		t.Fatal(err)
	}
	for _, p := range file.Passes {
		for latitude, highest := range map[float64]*launchPass{49.7813: &here, 40: &there} {
			if p.Line2 == file.Passes[0].Line2 && p.Station[0] == latitude && p.Peak > highest.Peak {
				*highest = p
			}
		}
	}
	return here, there
}

// object returns the elements of one that is so many seconds ahead of 61234, without checksums.
func (p launchPass) object(norad int, ahead float64) string {
	anomaly, _ := strconv.ParseFloat(p.Line2[43:51], 64)
	motion, _ := strconv.ParseFloat(p.Line2[52:63], 64)
	return fmt.Sprintf("1 %d%s\n2 %[1]d%[3]s%8.4f%s\n",
		norad, p.Line1[7:68], p.Line2[7:43], anomaly+ahead*motion*360/86400, p.Line2[51:68])
}

// catalogue has five objects of the launch.
func (p launchPass) catalogue() (text string) {
	for i, ahead := range []float64{-19, -10, 0, 8, 15} {
		text += fmt.Sprintf("OBJECT %c\n", 'A'+i) + p.object(61232+i, ahead)
	}
	return text
}

func (p launchPass) time(i int) time.Time { return p.Start.Add(time.Duration(i) * 5 * time.Second) }

func TestIdentifyFitsOwnFramesExportsAndStrfsFiles(t *testing.T) {
	t.Parallel()
	here, there := launchPasses(t)
	site := newSite(t, "destinations: [{name: operator, url: %q}]\n"+
		"satellites: [{name: MYSAT, norad: 99001, downlink: 437 MHz, match: {callsign: DP0UWG}}]", newServer(t).url)
	site.write("elements.txt", here.object(99001, 15))
	site.write("launch.tle", here.catalogue())
	site.run(exitFailed, "identify", "--candidates", "launch.tle", "--satellite", "mysat")

	// The odd frames get a prediction from the temporary elements, which are those of 61236.
	capture := "time,frame,evidence\n"
	for i, shift := range here.Shifts {
		evidence := []string{fmt.Sprint("clock=station&measured=", 437_001_200+shift), ""}[i%2]
		capture += fmt.Sprintf("%v,%s,%s\n", display.Time{Time: here.time(i)}, hexOf(beacon(i)), evidence)
	}
	site.run(0, "replay", site.write("pass.csv", capture))
	own := site.run(0, "identify", "--candidates", "launch.tle", "--satellite", "mysat", "--plot", "fit.svg")
	own.says("It is 61234 (OBJECT C)", "    elements_id: 61234\n    downlink: 437.0012 MHz\n", "--alias 99001=61234",
		fmt.Sprint(len(here.Shifts)/2, " frames with no measured frequency"))
	drawing := orFatal(os.ReadFile(site.path("fit.svg")))(t)
	err := xml.Unmarshal(drawing, new(struct{}))
	if err != nil || !strings.Contains(string(drawing), "61235 (OBJECT D)") {
		t.Errorf("%v in %.300s", err, drawing)
	}

	// The team has no station, and so no config.
	team, strf := newSite(t, ""), ""
	if err := os.Remove(team.path("config.yaml")); err != nil {
		t.Fatal(err)
	}
	for i, shift := range there.Shifts {
		strf += fmt.Sprintf("%.6f %d 3.2 8600\n", 40587+float64(there.time(i).Unix())/86400, 436_996_000+shift)
	}
	command := []string{
		"identify", "--json", "--candidates", site.path("launch.tle"),
		team.write("dl0tst.csv", site.run(0, "export").out.String()), team.write("colorado.dat", strf),
	}
	team.run(exitUsage, command...).says("--site 8600=")
	fits := jsonLines[identify.Fit](team.run(0, append(command, "--site", "8600=40,-105.26")...))
	if len(fits) != 5 || fits[0].Points != (len(here.Shifts)+1)/2+len(there.Shifts) || fits[0].RMS > 20 {
		t.Fatalf("%+v", fits)
	}
	for i, want := range []struct {
		norad int
		lag   float64
	}{{61234, 0}, {61235, 8}, {61233, -10}, {61236, 15}, {61232, -19}} {
		if f := fits[i]; f.NORAD != want.norad || f.Best != (i == 0) || math.Abs(*f.Lag-want.lag) > 0.2 {
			t.Errorf("%+v with a lag of %v, want %+v", f, *f.Lag, want)
		}
	}
	// The config's position serves one site, and not two.
	site.write("two.dat", strf+strings.ReplaceAll(strf, " 8600", " 4171"))
	site.run(exitUsage, "identify", "--candidates", "launch.tle", "two.dat").says("sites 8600 and 4171")
}

func TestIdentifyNamesAMistake(t *testing.T) {
	t.Parallel()
	here, _ := launchPasses(t)
	site := newSite(t, "")
	site.write("damaged.tle", strings.Replace(here.catalogue(), "2 61234  97", "2 61234  x7", 1))
	for arguments, want := range map[string]string{
		"a.csv":                          "give --candidates",
		"--candidates elements.txt":      "give --satellite",
		"--candidates damaged.tle a.csv": "may be your satellite's",
		"--candidates elements.txt --plot a.png a.csv":   ".svg",
		"--candidates elements.txt --site 1=91,0 a.csv":  "--site",
		"--candidates elements.txt --site 1=JN49 a.csv":  "--site",
		"--candidates elements.txt --satellite NO-SUCH-": "no satellite",
	} {
		site.run(exitUsage, strings.Fields("identify "+arguments)...).says(want)
	}
}

func TestPassesTakesAnyIDThatHasElements(t *testing.T) {
	t.Parallel()
	here, _ := launchPasses(t)
	site := newSite(t, "satellites: []")
	site.write("elements.txt", here.catalogue())
	start := here.Start.Add(-10 * time.Minute).Format(time.RFC3339)
	window := []string{"passes", "--json", "--hours", "0.5", "--start", start}
	got := jsonLines[passes.View](site.run(0, append(window, "61234", "61232", "61234")...))
	if len(got) != 2 || got[0].NORAD != 61234 || got[1].NORAD != 61232 ||
		math.Abs(got[0].MaxElevation-here.Peak) > 0.6 {
		t.Errorf("%+v", got)
	}
	site.run(exitUsage, append(window, "61299")...).says("elements for 61299")
}
