package experience

import (
	"math"
	"time"
)

const (
	// A satellite's weight in the schedule lies between these. One that has not been tried is worth half a living one.
	leastWeight, untriedWeight = 0.02, 0.5
	// heardGain is how much of the way to 1 a pass that is heard takes the weight.
	heardGain = 0.7
	// fullTry is the exposure beyond which a silent pass says no more.
	fullTry = 4 * time.Minute
)

// weightAfter returns the weight after so much silence. One that has been heard gets more patience.
func (s *satellite) weightAfter(silence time.Duration) float64 {
	kept := 0.2 + 0.55*s.chance()
	return max(s.Weight*math.Pow(kept, float64(silence)/float64(fullTry)), leastWeight)
}
