package passes

import (
	"time"

	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/track"
)

// losSearch is how far past the window a pass is followed to its end.
const losSearch = 24 * time.Hour

// A Search says which passes are wanted.
type Search struct {
	Start        time.Time
	Length       time.Duration
	MinElevation track.Degrees // of the peak
	FollowToLOS  bool          // a pass that outlasts the window is given whole
}

// Find returns one satellite's passes; with an error, those that came before it.
func (s Search) Find(c *catalog.Catalog, satellite *catalog.Satellite) ([]View, error) {
	orbit, err := c.Orbit(satellite, s.Start)
	if err != nil {
		return nil, err
	}
	end := s.Start.Add(s.Length)
	found, err := predict(c.Config.Station.Position, satellite, orbit, s.Start, end)
	var passes []View
	for _, pass := range found {
		if s.FollowToLOS && pass.LOS.IsZero() {
			// The culmination lies in the pass and is its highest point so far.
			// A failure past the window only leaves the pass as it is.
			if rest, _ := pass.Station.Passes(orbit, pass.Culmination, end.Add(losSearch)); len(rest) > 0 {
				rest[0].AOS = pass.AOS
				pass.Pass = rest[0]
			}
		}
		if pass.MaxElevation >= s.MinElevation {
			pass.heard = heardBy(c.Config, satellite)
			passes = append(passes, pass.View())
		}
	}
	return passes, err
}
