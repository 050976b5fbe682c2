// Package packet makes AX.25 frames for tests.
package packet

import (
	"strconv"
	"strings"
)

// New returns a UI frame from a route such as "DL0AAA-7>CQ,RS0ISS*,WIDE2-1". A
// star marks that hop alone as used, and an empty hop is a blank address.
func New(route, info string) (frame []byte) {
	source, rest, _ := strings.Cut(route, ">")
	path := strings.Split(rest, ",")
	for _, address := range append([]string{path[0], source}, path[1:]...) {
		address, used := strings.CutSuffix(address, "*")
		call, suffix, _ := strings.Cut(address, "-")
		for _, c := range []byte((call + "      ")[:6]) {
			frame = append(frame, c<<1)
		}
		ssid, _ := strconv.Atoi(suffix) // None is 0.
		if frame = append(frame, 0x60|byte(ssid)<<1); used {
			frame[len(frame)-1] |= 0x80
		}
	}
	frame[len(frame)-1] |= 1
	return append(frame, "\x03\xF0"+info...)
}
