package replay

import (
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/replay/inputs"
	"github.com/sidsd/sidsd/internal/sky/catalog"
)

func TestAPositionThatIsLeftUnreadIsMentioned(t *testing.T) {
	const when, frame = "2020-04-29T15:01:02Z", "888860AAAE8A6088A060AAAE8EE103F0"
	for content, want := range map[string]bool{
		"time,frame,lat,lon\n" + when + "," + frame + ",49.7,9.9\n":                          true,
		"Time;Frame;Lat.;Long.\n" + when + ";" + frame + ";49,7;9,9\n":                       true,
		`{"time": "` + when + `", "frame": "` + frame + `", "lat": 49.7, "lng": 9.9}`:        true,
		"time,frame,latitude,longitude,lat,lon\n" + when + "," + frame + ",49.7,9.9,10,20\n": false,
		"time,frame\n" + when + "," + frame + "\n":                                           false,
	} {
		files, clean := inputs.Expand(t.Context(), []string{"-"}, strings.NewReader(content))
		t.Cleanup(clean)
		said := ""
		r := Replay{Rules: &intake.Rules{Catalog: &catalog.Catalog{Config: &config.Config{}}}, Now: time.Now(), Warn: func(line string) { said += line }}
		if frames, err := r.Survey(t.Context(), files); frames != 1 || err != nil {
			t.Fatalf("%q: %d frames, %v, %q", content, frames, err, r.Summary.Refused)
		}
		if strings.Contains(said, "rename them latitude and longitude") != want {
			t.Errorf("%q: the warnings are %q", content, said)
		}
	}
}
