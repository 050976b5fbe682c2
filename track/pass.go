package track

import "time"

// Pass is a stretch of time that a satellite spends above the horizon, as far
// as it lies inside the window that was searched.
type Pass struct {
	AOS          time.Time // zero if the satellite is already up when the window opens
	Culmination  time.Time // the highest point inside the window
	LOS          time.Time // zero if it is still up when the window closes
	MaxElevation Degrees   // at Culmination
}

// Passes returns, in order, the passes above the geometric horizon of 0°
// between from and to, with times resolved to a millisecond. A geostationary
// satellite in view has one pass, with neither AOS nor LOS.
//
// If the orbit fails inside the window, as with sgp4.ErrDecayed, its error
// comes with the passes that were over by then.
func (s Station) Passes(orbit Orbit, from, to time.Time) ([]Pass, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	if !to.After(from) {
		return nil, nil
	}
	curve := elevationCurve{station: s, orbit: orbit, start: from}
	points := curve.withTurningPoints(curve.sample(to.Sub(from)))

	// From one point to the next the curve crosses the horizon at most once.
	var passes []Pass
	var pass Pass
	for i, p := range points {
		if curve.failedBy(p.offset) && (i == 0 || !points[i-1].up()) {
			break
		}
		switch wasUp := i > 0 && points[i-1].up(); {
		case p.up() && !wasUp:
			pass = Pass{}
			if i > 0 {
				pass.AOS = from.Add(curve.crossing(points[i-1], p))
			}
		case !p.up() && wasUp:
			los := curve.crossing(points[i-1], p)
			if curve.failedBy(los) {
				return passes, curve.err
			}
			pass.LOS = from.Add(los)
			passes = append(passes, pass)
		}
		if p.elevation > pass.MaxElevation {
			pass.Culmination, pass.MaxElevation = from.Add(p.offset), p.elevation
		}
	}
	if curve.err == nil && points[len(points)-1].up() {
		passes = append(passes, pass)
	}
	return passes, curve.err
}
