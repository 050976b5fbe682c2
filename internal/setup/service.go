package setup

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
)

// ErrNoService means that systemd is not running here, or does not have sidsd's unit.
var ErrNoService = errors.New("there is no sidsd service")

// StartService has the service run now, with the config as it is, and at every boot.
func StartService(ctx context.Context) error {
	if _, err := os.Stat("/run/systemd/system"); err != nil ||
		exec.CommandContext(ctx, "systemctl", "cat", "sidsd").Run() != nil {
		return ErrNoService
	}
	for _, action := range []string{"enable", "restart"} {
		if said, err := exec.CommandContext(ctx, "systemctl", action, "sidsd").CombinedOutput(); err != nil {
			return fmt.Errorf(`%s; "journalctl -u sidsd" says more`, strings.TrimSpace(string(said)))
		}
	}
	return nil
}
