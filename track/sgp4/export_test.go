package sgp4

import "time"

// AtAnyHeight is At without the altitude floor: the published vectors follow
// some satellites almost to the ground.
func (p *Propagator) AtAnyHeight(when time.Time) (State, error) {
	now, err := p.propagate(when.Sub(p.epoch).Minutes())
	return now.state(), err
}
