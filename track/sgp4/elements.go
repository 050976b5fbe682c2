package sgp4

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// Elements are SGP4 mean elements, in the units of a TLE or an OMM.
type Elements struct {
	Epoch             time.Time
	MeanMotion        float64 // revolutions per day
	Eccentricity      float64
	Inclination       float64 // degrees
	RightAscension    float64 // of the ascending node, degrees
	ArgumentOfPerigee float64 // degrees
	MeanAnomaly       float64 // degrees
	BStar             float64 // drag term, per Earth radius
}

// validate states each rule as what must hold, so that NaN breaks it too.
func (e Elements) validate() error {
	if e.Epoch.IsZero() {
		return errors.New("the elements have no epoch; get a fresh element set")
	}
	const oneTurn = "from -360 to 360 degrees"
	for _, field := range []struct {
		name  string
		value float64
		holds bool
		rule  string
	}{
		{"mean motion", e.MeanMotion, e.MeanMotion > 0 && e.MeanMotion < 20, "between 0 and 20 revolutions a day"},
		{"eccentricity", e.Eccentricity, e.Eccentricity >= 0 && e.Eccentricity < 1, "at least 0 and below 1"},
		{"inclination", e.Inclination, e.Inclination >= 0 && e.Inclination <= 180, "from 0 to 180 degrees"},
		{"right ascension", e.RightAscension, math.Abs(e.RightAscension) <= 360, oneTurn},
		{"argument of perigee", e.ArgumentOfPerigee, math.Abs(e.ArgumentOfPerigee) <= 360, oneTurn},
		{"mean anomaly", e.MeanAnomaly, math.Abs(e.MeanAnomaly) <= 360, oneTurn},
		{"drag term", e.BStar, math.Abs(e.BStar) <= math.MaxFloat64, "a finite number"},
	} {
		if !field.holds {
			return fmt.Errorf("%s is %g but must be %s; get a fresh element set", field.name, field.value, field.rule)
		}
	}
	return nil
}

// orbit is a set of mean elements on its way through the model.
type orbit struct {
	semiMajorAxis float64
	meanMotion    float64
	eccentricity  float64
	inclination   float64
	node          float64 // right ascension of the ascending node
	perigee       float64 // argument of perigee
	anomaly       float64 // mean anomaly
}

// epochOrbit is the orbit at the epoch, with the functions of it that most
// groups of terms need.
type epochOrbit struct {
	orbit
	tilt angle   // the inclination; its cosine is the report's θ
	beta float64 // √(1 − e²), the minor axis over the major
}

func newEpochOrbit(e Elements) epochOrbit {
	o := epochOrbit{
		orbit: orbit{
			eccentricity: e.Eccentricity,
			inclination:  e.Inclination * degree,
			node:         e.RightAscension * degree,
			perigee:      e.ArgumentOfPerigee * degree,
			anomaly:      e.MeanAnomaly * degree,
		},
		tilt: angleOf(e.Inclination * degree),
		beta: math.Sqrt(1 - square(e.Eccentricity)),
	}
	o.meanMotion = o.brouwerMeanMotion(e.MeanMotion * 2 * math.Pi / minutesPerDay)
	o.semiMajorAxis = semiMajorAxisFor(o.meanMotion)
	return o
}

// brouwerMeanMotion converts the published mean motion, which by Kozai's
// convention has part of J2's effect in it, to the one the model is built on.
func (o epochOrbit) brouwerMeanMotion(kozai float64) float64 {
	bulge := 0.75 * j2 * (3*square(o.tilt.cos) - 1) / cube(o.beta)
	a1 := semiMajorAxisFor(kozai)
	delta1 := bulge / square(a1)
	a0 := a1 * (1 - delta1/3 - square(delta1) - 134.0/81*cube(delta1))
	delta0 := bulge / square(a0)
	return kozai / (1 + delta0)
}
