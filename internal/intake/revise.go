package intake

import "github.com/sidsd/sidsd/forward/queue"

// Revise judges a held record again if its radio has learnt more of it. learn says whether it has.
func (r *Rules) Revise(record *queue.Record, learn func(*Observation) bool) (warning string) {
	o := Stored(record)
	if !learn(&o) {
		return ""
	}
	d := r.Decide(o)
	d.replace(record)
	return d.Warning
}
