package radio

import (
	"context"
	"path/filepath"
	"strconv"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/radio/process"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// keepCommand runs the pass's command for each channel that is wanted, until ctx ends.
func (t *TNC) keepCommand(ctx context.Context) {
	// A modem that is there already must be seen to be older than the command.
	select {
	case <-t.linkTried:
	case <-time.After(time.Second):
	case <-ctx.Done():
		return
	}
	var running *wanted
	stop := func() {}
	for {
		t.mu.Lock()
		w := t.wanted
		t.mu.Unlock()
		if w != running {
			stop() // first, since the next command may want the same receiver
			running, stop = w, t.startCommand(ctx, w)
		}
		select {
		case <-t.wantChanged:
		case <-ctx.Done():
			stop()
			return
		}
	}
}

func (t *TNC) startCommand(ctx context.Context, w *wanted) (stop func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if w == nil || w != t.wanted || ctx.Err() != nil {
		return func() {}
	}
	command := t.host.Command(process.Fill(t.settings.Follow.Command, w.placeholders()))
	command.Log, command.Label = t.host.Log.With(zap.Int("norad", w.NORAD)), "source "+t.settings.Name
	t.command, w.commandSince = command, time.Now()
	return wait.Background(ctx, command.Keep)
}

func (t *TNC) commandRuns() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.wanted != nil && !t.wanted.commandSince.IsZero()
}

func (c *Channel) placeholders() map[string]string {
	satYAML := c.SatYAML
	if absolute, err := filepath.Abs(satYAML); satYAML != "" && err == nil { // The command runs in another folder.
		satYAML = absolute
	}
	return map[string]string{
		"norad": strconv.Itoa(c.NORAD), "name": c.Name,
		"frequency": strconv.FormatInt(int64(c.Downlink), 10), "mode": c.Signal.Mode, "baud": c.Signal.Speed(),
		"aos": c.Start.UTC().Format(time.RFC3339), "los": c.End.UTC().Format(time.RFC3339),
		"satyaml": filepath.ToSlash(satYAML),
	}
}
