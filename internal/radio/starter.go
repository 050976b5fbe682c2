package radio

import (
	"os"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/radio/process"
)

// NewCommand returns a program to be run in a config's folder, with none of that config's secrets.
func NewCommand(cfg *config.Config, args []string) *process.Command {
	var secrets []string
	for _, destination := range cfg.Destinations {
		secrets = append(secrets, destination.TokenEnv)
	}
	return &process.Command{Args: args, Env: process.Environment(os.Environ(), secrets), Dir: cfg.Folder()}
}
