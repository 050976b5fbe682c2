package elements_test

import (
	"fmt"
	"time"

	"github.com/sidsd/sidsd/track/elements"
)

// A download that broke off still gives the sets before the cut.
func Example() {
	// From CelesTrak, April 2020.
	sets, skipped := elements.Parse([]byte(`UWE-3
1 39446U 13066AG  20103.69717361  .00000173  00000-0  29448-4 0  9990
2 39446  97.5964  97.0445 0070334 163.1260 197.2314 14.78519887342850
ISS (ZARYA)
1 25544U 98067A`))
	for _, set := range sets {
		fmt.Println(set.NORAD, set.Name, set.Epoch.Format(time.DateTime), set.Inclination)
	}
	for _, err := range skipped {
		fmt.Println(err)
	}
	// Output:
	// 39446 UWE-3 2020-04-12 16:43:55 97.5964
	// line 5: the last set is incomplete: the file is cut short; download or copy it again
}
