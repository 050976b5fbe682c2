package machine

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/demo/dongle"
	"github.com/sidsd/sidsd/internal/dev/packet"
	"github.com/sidsd/sidsd/track"
)

// Overhead is when the simulated satellites are highest. Each is up for over five minutes before and after that.
// The guest's clock is set to suit. systemd refuses a time before it was built, and NTP's seconds run out in 2036.
var Overhead = time.Date(2035, time.March, 1, 12, 0, 0, 0, time.UTC)

// Station is the middle of the locator JN49lr.
var Station = track.Station{Latitude: 49.7292, Longitude: 8.9583}

// BeaconPeriod is the time from one frame of a Beacon to its next. The first is at Dawn.
const BeaconPeriod = 2 * time.Second

// Dawn is before the pass.
var Dawn = Overhead.Add(-time.Hour)

// Lengths is how many frames in a row differ in their length, which is all that the log tells of their bytes.
const Lengths = 40

// A Beacon is a satellite that sends AX.25 as G3RUH.
type Beacon struct {
	dongle.Satellite
	Name, Callsign string
	Baud           int
	Modem          string // the program that decodes it
}

// Beacons are near enough to each other for a window of 250,000 samples a second. Direwolf has no G3RUH at 1200 Bd,
// so the second goes to gr-satellites, which has a file for it. Its orbit and callsign are made up.
var Beacons = []Beacon{
	{dongle.Satellite{NORAD: 70001, Downlink: 436_730_000, Station: Station, Nearest: Overhead, Aside: -3},
		"SIM-1", "DP0AAA", 9600, "direwolf"},
	{dongle.Satellite{NORAD: 51074, Downlink: 436_650_000, Station: Station, Nearest: Overhead, Aside: 3},
		"DELFI-PQ", "DP0BBB", 1200, "gr_satellites"},
}

// Frame returns the one that starts n periods after Dawn.
func (b Beacon) Frame(n int) []byte {
	return packet.New(b.Callsign+">CQ", fmt.Sprintf("%05d%s", n, strings.Repeat(".", n%Lengths)))
}

// Burst returns that frame as it is sent.
func (b Beacon) Burst(n int) (slowed dongle.Burst) {
	for _, deviation := range dongle.G3RUH(b.Frame(n), float64(b.Baud)/3) {
		slowed = append(slowed, slices.Repeat(dongle.Burst{deviation}, 9600/b.Baud)...)
	}
	return slowed
}
