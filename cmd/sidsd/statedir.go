package main

import (
	"os"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/support/statefile"
)

// withOwnStateIfNeeded lets an ordinary user work with a config that was written
// for the service. Commands that only manage frames follow a replay there.
func withOwnStateIfNeeded(cfg *config.Config, storing bool) *config.Config {
	own := config.UserStateDir()
	if cfg.StateDir != config.SystemStateDir || own == cfg.StateDir ||
		os.Geteuid() == 0 || statefile.Writable(cfg.StateDir) {
		return cfg
	}
	if _, err := os.Stat(own); err == nil || storing {
		advise("Using your own queue in %s, because you cannot write %s. It does not know what the service has sent; "+
			"with sudo you get the service's.", own, cfg.StateDir)
		moved := *cfg
		moved.StateDir = own
		return &moved
	}
	return cfg
}
