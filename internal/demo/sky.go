package demo

import (
	"encoding/binary"
	"fmt"
	"math"
	"time"

	"github.com/sidsd/sidsd/track"
)

// UWE-3's elements of 12 April 2020, from CelesTrak.
const elements = `UWE-3
1 39446U 13066AG  20103.69717361  .00000173  00000-0  29448-4 0  9990
2 39446  97.5964  97.0445 0070334 163.1260 197.2314 14.78519887342850
`

const (
	uwe3 = 39446
	// A beacon of UWE-3's that JA0CAW received on 29 April 2020.
	beacon = "\x88\x88\x60\xaa\xae\x8a\x60\x88\xa0\x60\xaa\xae\x8e\xe1\x03\xf0" +
		"\x09\x41\x20\x64\x64\xc3\x0b\x21\x02\xff\x27\x64\x2d\x02\x00" +
		"\xa4\x61\x54\xe2\xcb\x64\x64\x78\x10\x07\x00\x2a\x08\x11\x00\x00\x2a\x33\x01\x2f\x32\x2d\x46\x25\x33\x00"
	// N0CALL-9>APRS, as a passing car would send it.
	localAPRS = "\x82\xa0\xa4\xa6\x40\x40\xe0\x9c\x60\x86\x82\x98\x98\x73\x03\xf0>not a satellite"
)

// madeUp are the satellites that keep UWE-3 company. The first is on its way up when UWE-3's pass ends.
var madeUp = []struct{ turnsADay, inclination, node, anomaly float64 }{
	{14.9, 97.6, 108, 262}, {15.5, 51.6, 20, 250}, {14.7, 98.1, 200, 40}, {15.2, 65, 310, 120}, {14.4, 82.5, 245, 300},
}

const firstMadeUp = 70001

// skyFiles returns the elements, and a list that stands in for the public ones, in JE9PEL's form.
func skyFiles() map[string]string {
	list := "UWE-3;39446;;437.385;;9k6 FSK;DP0UWG;active\nUWE-4;43880;;435.600;;9k6 FSK;DP0UWH;active\n"
	orbits := "OBJECT_NAME,NORAD_CAT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION," +
		"RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY,BSTAR\n"
	for i, s := range madeUp {
		name, norad := fmt.Sprint("DEMO-", i+1), firstMadeUp+i
		list += fmt.Sprintf("%s;%d;;%.3f;;9k6 FSK;%s;active\n", name, norad, 435.4+0.35*float64(i), callsignOf(norad))
		orbits += fmt.Sprintf("%s,%d,2020-04-29T00:00:00,%f,0.001,%f,%f,0,%f,0\n",
			name, norad, s.turnsADay, s.inclination, s.node, s.anomaly)
	}
	return map[string]string{"uwe-3.txt": elements, "made-up.csv": orbits, "list.csv": list}
}

func callsignOf(norad int) string { return fmt.Sprintf("DP0DM%c", 'A'+norad-firstMadeUp) }

// beaconOf makes up what a satellite sends at a time. UWE-3's is the real beacon, with a battery that
// follows the orbit.
func beaconOf(norad int, t time.Time) []byte {
	const voltageAt, temperatureAt, panelAt = 38, 42, 51
	phase := 2 * math.Pi * float64(t.Unix()%5844) / 5844
	millivolts := uint16(4130 + 70*math.Sin(phase) + 25*math.Sin(float64(t.Unix())/14000))
	if norad == uwe3 {
		data := []byte(beacon)
		binary.LittleEndian.PutUint16(data[voltageAt:], millivolts)
		data[temperatureAt], data[panelAt] = byte(36+12*math.Cos(phase)), byte(50+40*math.Sin(phase))
		return data
	}
	header := []byte("CQ    0" + callsignOf(norad) + "0")
	for i := range header {
		header[i] <<= 1
	}
	header[len(header)-1] |= 1 // The addresses end here.
	return fmt.Appendf(header, "\x03\xf0hello from orbit, battery %d mV", millivolts)
}

// audible is the station's horizon: some trees, and a house to the north-west.
func audible(look track.Look) bool {
	return look.Elevation > 8 && (look.Azimuth < 270 || look.Azimuth > 330 || look.Elevation > 30)
}
