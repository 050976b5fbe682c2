package track_test

import (
	"fmt"
	"time"

	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/elements"
	"github.com/sidsd/sidsd/track/sgp4"
)

// From CelesTrak, April 2020.
const uwe3 = `UWE-3
1 39446U 13066AG  20103.69717361  .00000173  00000-0  29448-4 0  9990
2 39446  97.5964  97.0445 0070334 163.1260 197.2314 14.78519887342850`

func Example() {
	sets, skipped := elements.Parse([]byte(uwe3))
	if len(sets) == 0 {
		fmt.Println(skipped)
		return
	}
	orbit, err := sgp4.New(sets[0].Elements)
	if err != nil {
		fmt.Println(err)
		return
	}
	wuerzburg := track.Station{Latitude: 49.7813, Longitude: 9.9738, Altitude: 310}
	look, err := wuerzburg.Look(orbit, time.Date(2020, time.April, 30, 15, 23, 6, 45e6, time.UTC))
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%s: azimuth %.2f°, elevation %.2f°, %.0f km, %d Hz\n",
		sets[0].Name, look.Azimuth, look.Elevation, look.Range, look.Doppler(437_385_000))
	// Output: UWE-3: azimuth 80.08°, elevation 56.44°, 721 km, 437385841 Hz
}
