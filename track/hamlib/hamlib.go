// Package hamlib reads a receiver's frequency from rigctld and an antenna's
// direction from rotctld. It never sets anything.
//
// It uses Hamlib's extended protocol where it can, because those answers name
// their values and have an end:
//
//	+f    get_freq:  Frequency: 145000000  RPRT 0
//	+p    get_pos:  Azimuth: 0.00  Elevation: 0.00  RPRT 0
//
// Receivers such as Gqrx and SDR++ refuse that, and are asked in the plain one:
//
//	f     145000000
package hamlib

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/sidsd/sidsd/track"
)

// WatchRig reads the frequency from the rigctld at host:port twice a second
// until ctx ends, and reconnects as needed. It reports each reading or failure.
// After [ErrDisplaced] it stays away for minutes.
func WatchRig(ctx context.Context, address string, report func(track.Hertz, error)) {
	var command string
	watch(ctx, address, func(err error) { report(0, err) }, func(s *session) error {
		if s.dialect == undecided {
			// Under --vfo, "f" gets no answer until a VFO's name follows.
			mode, err := s.askLine(`\chk_vfo`)
			if err != nil {
				return err
			}
			if command = "f"; strings.HasSuffix(mode, "1") && !strings.HasPrefix(mode, "RPRT") {
				command = "f currVFO"
			}
		}
		values, err := s.ask(command, "Frequency")
		if err != nil {
			return err
		}
		if values[0] < 1 || values[0] > 1e12 {
			return fmt.Errorf("it gave the frequency %v; check that the rig is switched on", values[0])
		}
		report(track.Hertz(math.Round(values[0])), nil)
		return nil
	})
}

// WatchRotator is like [WatchRig] for a rotctld. The azimuth is from 0 up to
// 360 and the elevation at most 90, however far the rotator turns or flips.
func WatchRotator(ctx context.Context, address string, report func(azimuth, elevation track.Degrees, err error)) {
	watch(ctx, address, func(err error) { report(0, 0, err) }, func(s *session) error {
		values, err := s.ask("p", "Azimuth", "Elevation")
		if err != nil {
			return err
		}
		azimuth, elevation := values[0], values[1]
		if math.Abs(azimuth) > 720 || elevation < -90 || elevation > 270 {
			return fmt.Errorf("it gave the direction %v, %v; check the rotator's calibration", azimuth, elevation)
		}
		if elevation > 90 {
			azimuth, elevation = azimuth+180, 180-elevation
		}
		report(track.Degrees(math.Mod(azimuth+720, 360)), track.Degrees(elevation), nil)
		return nil
	})
}
