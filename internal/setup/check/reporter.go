package check

import (
	"context"
	"net"

	"github.com/sidsd/sidsd/internal/config"
)

// reporter only looks the name up: UDP has no handshake to try.
func (c *Checker) reporter(ctx context.Context, d config.Reporter) Result {
	r := Result{Check: "destination", Name: d.Name}
	ctx, cancel := context.WithTimeout(ctx, c.Timeout)
	defer cancel()
	host, _, _ := net.SplitHostPort(d.Address) // The config has checked it.
	addresses, err := c.Resolver.LookupHost(ctx, host)
	if err != nil {
		return r.is(Failed, "cannot look up %s: %v", host, err).
			fix("check the spelling of the host under pskreporter, and that this computer is online")
	}
	for _, satellite := range c.Config.Satellites {
		for _, name := range satellite.ReportTo {
			if name == d.Name {
				return r.is(OK, "%s resolves to %s; nothing was sent, "+
					"and UDP cannot show whether PSK Reporter listens there", host, addresses[0])
			}
		}
	}
	return r.is(Warning, "no satellite names it, so nothing is reported").
		fix("add %s to a satellite's forward_to", d.Name)
}
