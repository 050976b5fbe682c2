package tnc

import (
	"fmt"
	"runtime"
	"slices"
)

// The serial library refuses any other rate, and does not export its lists.
var (
	commonBauds = []int{50, 75, 110, 134, 150, 200, 300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200}
	linuxBauds  = []int{
		1800, 230400, 460800, 500000, 576000, 921600, 1000000, 1152000,
		1500000, 2000000, 2500000, 3000000, 3500000, 4000000,
	}
)

// CheckBaud returns an error unless a [Serial] link can ask for this speed on
// this operating system.
func CheckBaud(baud int) error {
	switch {
	case slices.Contains(commonBauds, baud):
	case runtime.GOOS == "linux" && slices.Contains(linuxBauds, baud):
	case runtime.GOOS == "windows" && baud > 0: // the port's driver decides
	default:
		return fmt.Errorf("%d baud is not supported; use the speed of the TNC's serial port, "+
			"such as 1200, 9600, 19200, 38400, 57600 or 115200", baud)
	}
	return nil
}
