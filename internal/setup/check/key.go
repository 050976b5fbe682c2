package check

import "github.com/sidsd/sidsd/internal/config"

// refusedKey goes by what SatNOGS DB told the daemon, since only a frame would draw an answer.
func (c *Checker) refusedKey(d config.Destination, daemon daemon) []Result {
	if daemon.report == nil || !d.IsSatNOGS() {
		return nil
	}
	state := daemon.report.Destination(d.Name)
	if state == nil || state.Waiting == 0 || !state.RefusesKey() {
		return nil
	}
	return []Result{Result{Check: "token", Name: d.Name}.
		is(Failed, "SatNOGS DB refuses the daemon's frames without a valid key").fix("%s", c.Config.KeyAdvice(d))}
}
