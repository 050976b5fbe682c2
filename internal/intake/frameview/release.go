package frameview

import (
	"fmt"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake"
)

// Release says how a person sends a held frame. It is empty for a frame that is
// not stored, as in a dry run, since there is no ID to give.
func Release(r *queue.Record) string {
	if r.ID == 0 {
		return ""
	}
	assign := func(flags string) string { return fmt.Sprintf(`"sidsd queue assign %d%s"`, r.ID, flags) }
	const offset, satellite = " --offset DURATION", " --satellite NAME"
	timedBy := intake.Stored(r).TimedBy
	switch {
	case r.Held == queue.HoldClock && r.Stamp.Boot != "":
		return "synchronise the clock in this boot, or run " + assign(offset)
	case r.Held == queue.HoldClock && timedBy == intake.ByModem:
		return assign(" --arrival-time") + " or " + assign(offset)
	case r.Held == queue.HoldClock:
		return assign(offset)
	case r.Held == queue.HoldDirectory:
		return `mend the list or the config as "sidsd status" says, and the daemon judges it again; or run ` +
			assign(satellite)
	case r.Held == queue.HoldImplausible && timedBy == intake.ByModem:
		return assign(" --arrival-time") + " if its time is wrong, or else " + assign(satellite)
	case r.Held == queue.HoldImplausible && timedBy != intake.ByStation && timedBy != intake.ByUTCFile:
		return assign(offset) + " if its time is wrong, or else " + assign(satellite)
	}
	advice := "mend the config, reload sidsd and run " + assign("") + ", or " + assign(satellite)
	if r.Held == queue.HoldUnidentified {
		return "be sure that it is not local traffic, which needs nothing; then " + advice
	}
	return advice
}
