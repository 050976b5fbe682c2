// Package direction compares directions in the sky.
package direction

import "math"

// Between returns the angle between two directions, all in degrees. It also holds
// for a rotator that is flipped, with an elevation over 90°.
func Between(azimuthA, elevationA, azimuthB, elevationB float64) float64 {
	const radians = math.Pi / 180
	sinA, cosA := math.Sincos(elevationA * radians)
	sinB, cosB := math.Sincos(elevationB * radians)
	return math.Acos(max(-1, min(1, sinA*sinB+cosA*cosB*math.Cos((azimuthA-azimuthB)*radians)))) / radians
}
