package experience

import (
	"time"

	"github.com/sidsd/sidsd/internal/passes"
)

// A Tally is what the metrics say of one satellite. Its counts run from the daemon's start.
type Tally struct {
	NORAD     int
	Name      string
	LastHeard time.Time // zero if never
	Frames    int64
	Passes    map[passes.Outcome]int64
}

// LastHeard returns, by NORAD id, a tally with no counts for each satellite that has been heard.
func (e *Experience) LastHeard() map[int]Tally {
	e.mu.Lock()
	defer e.mu.Unlock()
	all := map[int]Tally{}
	for _, s := range e.Sources {
		for norad, sat := range s.Satellites {
			if sat.Heard.After(all[norad].LastHeard) {
				all[norad] = Tally{NORAD: norad, Name: sat.Name, LastHeard: sat.Heard}
			}
		}
	}
	return all
}
