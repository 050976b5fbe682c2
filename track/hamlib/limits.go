package hamlib

import (
	"context"
	"errors"
	"strings"

	"github.com/sidsd/sidsd/track"
)

// Limits are the lowest and the highest angles of a rotctld's driver. The mast's may be narrower.
type Limits struct {
	Azimuth, Elevation [2]track.Degrees
	// SouthZero is set if the controller counts from the south. Hamlib then adds half a turn to an azimuth
	// below 180, takes half a turn from any other, and only then holds it against the limits.
	SouthZero bool
}

// RotatorLimits returns the angles of [ReadLimits].
func RotatorLimits(ctx context.Context, address string) (azimuth, elevation [2]track.Degrees, _ error) {
	limits, err := ReadLimits(ctx, address)
	return limits.Azimuth, limits.Elevation, err
}

// ReadLimits asks a rotctld for its limits. Hamlib 3 does not say.
func ReadLimits(ctx context.Context, address string) (l Limits, _ error) {
	var s session
	hangUp, err := s.dial(ctx, address)
	if err != nil {
		return l, err
	}
	defer hangUp()
	wanted := map[string]*track.Degrees{
		"min_az": &l.Azimuth[0], "max_az": &l.Azimuth[1], "min_el": &l.Elevation[0], "max_el": &l.Elevation[1],
	}
	err = s.send(`\dump_state`)
	for i, patience := 0, timeout; err == nil && i < maxLines; i, patience = i+1, settleTime {
		var line string
		if line, err = s.within(patience); line == "" || line == "done" {
			break
		}
		name, text, _ := strings.Cut(line, "=")
		if value, ok := number(text); ok && wanted[name] != nil {
			*wanted[name] = track.Degrees(value)
			delete(wanted, name)
		} else if name == "south_zero" {
			l.SouthZero = value != 0
		}
	}
	if len(wanted) > 0 {
		return l, errors.New("it does not name its limits")
	}
	return l, nil
}
