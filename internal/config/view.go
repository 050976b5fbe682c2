package config

import (
	"math"
	"slices"

	"github.com/sidsd/sidsd/track"
)

// halfBeam is how far from where a steered antenna points it still hears.
const halfBeam = 15

// An Obstacle is sky that an antenna cannot see: from one azimuth clockwise to another, below an elevation.
type Obstacle struct {
	Azimuth [2]track.Degrees
	Below   track.Degrees
}

// A View is the sky that one source's antenna can see. The zero value sees all of it.
type View struct {
	Blocked []Obstacle
	Rotator *Rotator // nil unless sidsd steers the antenna
}

// View returns a source's. Sources that share a rotator have its limits, whichever of them steers.
func (c *Config) View(source *Source) (view View) {
	if source.Follow != nil {
		view.Blocked = source.Follow.Blocked
	}
	steers := func(s Source) bool {
		return s.Follow != nil && s.Follow.Steer && SameAddress(s.Rotctld, source.Rotctld)
	}
	if i := slices.IndexFunc(c.Sources, steers); i >= 0 {
		view.Rotator = &c.Sources[i].Follow.Rotator
	}
	return view
}

// Sees reports whether nothing hides a direction, and the antenna can be turned to it.
// The horizon is not its concern: what lies below counts as lying on it.
func (v View) Sees(azimuth, elevation track.Degrees) bool { return v.Clarity(azimuth, elevation) > 0 }

// Clarity is 1 for a direction that the antenna can point at, and 0 for one that it does not see.
// Between those lies the edge of its beam, while the rotator waits at a stop.
func (v View) Clarity(azimuth, elevation track.Degrees) float64 {
	elevation = max(elevation, 0)
	for _, o := range v.Blocked {
		if elevation < o.Below && outsideArc(azimuth, o.Azimuth) == 0 {
			return 0
		}
	}
	r := v.Rotator
	if r == nil {
		return 1
	}
	miss := r.miss(azimuth, elevation)
	if r.Elevation[1] > 90 {
		miss = min(miss, r.miss(azimuth+180, 180-elevation))
	}
	inBeam := max(1-miss/halfBeam, 0)
	return inBeam * inBeam
}

// Whole reports whether it is plain that every direction is seen, so that nobody need ask for each.
func (v View) Whole() bool {
	r := v.Rotator
	allRound := r == nil ||
		r.Azimuth[1]-r.Azimuth[0] >= 360 && max(r.miss(r.Azimuth[0], 0), r.miss(r.Azimuth[0], 90)) < halfBeam
	return len(v.Blocked) == 0 && allRound
}

// miss is how far the rotator's own angles lie beyond its limits. With a fixed elevation, only the azimuth counts.
func (r *Rotator) miss(azimuth, elevation track.Degrees) float64 {
	tilt := float64(max(r.Elevation[0]-elevation, elevation-r.Elevation[1], 0))
	if r.Elevation[0] == r.Elevation[1] {
		tilt = 0
	}
	// The higher the antenna looks, the less a turn moves its beam.
	turn := float64(outsideArc(azimuth, r.Azimuth)) * math.Cos(float64(elevation)*math.Pi/180)
	return math.Hypot(turn, tilt)
}

// outsideArc returns how far an azimuth is from an arc, which runs clockwise.
func outsideArc(azimuth track.Degrees, arc [2]track.Degrees) track.Degrees {
	clockwise := func(to track.Degrees) track.Degrees {
		return to - arc[0] - 360*track.Degrees(math.Floor(float64(to-arc[0])/360))
	}
	if arc[1]-arc[0] >= 360 {
		return 0
	}
	return max(min(clockwise(azimuth)-clockwise(arc[1]), 360-clockwise(azimuth)), 0)
}

func readBlocked(follow *table) (blocked []Obstacle) {
	const most = 360
	for _, t := range follow.tables("blocked", most) {
		if t.get("azimuth") == nil && !t.has("below") {
			t.missing("azimuth", "write what hides the sky, like {azimuth: [90, 270], below: 30}")
		}
		o := Obstacle{
			Azimuth: pair(t, "azimuth", [2]track.Degrees{0, 360}, angle(-360, 720),
				"where it starts and ends, clockwise, like [90, 270] for the south or [300, 60] for the north"),
			Below: optional(t, "below", 90, angle(0, 90)),
		}
		if o.Azimuth[0] == o.Azimuth[1] || o.Azimuth[0]-o.Azimuth[1] >= 360 {
			t.fail("azimuth", "has no width; write where it starts and ends, clockwise, or [0, 360] for all round")
		}
		blocked = append(blocked, o)
	}
	return blocked
}
