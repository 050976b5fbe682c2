package sgp4

import "time"

// AtAnyHeight is At without the altitude floor: the published vectors follow
// some satellites almost to the ground.
func (p *Propagator) AtAnyHeight(when time.Time) (State, error) {
	t := when.Sub(p.epoch).Minutes()
	mean, err := p.meanOrbit(t)
	if err != nil {
		return State{}, err
	}
	now, err := p.addPeriodics(mean, t)
	return now.state(), err
}
