package hamlib

import (
	"context"
	"errors"
	"strings"

	"github.com/sidsd/sidsd/track"
)

// RotatorLimits asks a rotctld for the lowest and the highest angles that it will
// take. These are its driver's, and the mast's may be narrower. Hamlib 3 does not say.
func RotatorLimits(ctx context.Context, address string) (azimuth, elevation [2]track.Degrees, _ error) {
	var s session
	hangUp, err := s.dial(ctx, address)
	if err != nil {
		return azimuth, elevation, err
	}
	defer hangUp()
	wanted := map[string]*track.Degrees{
		"min_az": &azimuth[0], "max_az": &azimuth[1], "min_el": &elevation[0], "max_el": &elevation[1],
	}
	line, err := s.askLine(`\dump_state`)
	for i := 0; err == nil && i < maxLines; i++ {
		name, text, _ := strings.Cut(line, "=")
		if value, ok := number(text); ok && wanted[name] != nil {
			*wanted[name] = track.Degrees(value)
			if delete(wanted, name); len(wanted) == 0 {
				return azimuth, elevation, nil
			}
		}
		line, err = nextLine(s.lines)
	}
	return azimuth, elevation, errors.New("it does not name its limits")
}
