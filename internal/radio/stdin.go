package radio

import (
	"fmt"
	"os"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/kiss/tnc"
)

// standardInput is shared, so that a reload loses no read that is under way.
var standardInput = tnc.NewStream(os.Stdin)

// A recording is a file on standard input. Its frames were not heard now, so
// those without a timestamp have no time. A nil recording is live input.
type recording struct{ untimed int }

func recordingOn(input *os.File) *recording {
	if info, err := input.Stat(); err == nil && info.Mode().IsRegular() {
		return &recording{}
	}
	return nil
}

func (r *recording) leavesOut(frame kiss.Frame) bool {
	if r == nil || !frame.Time.IsZero() {
		return false
	}
	r.untimed++
	return true
}

// end takes the last that is heard of standard input.
func (t *TNC) end(err error) {
	switch {
	case t.recording != nil && t.recording.untimed > 0:
		err = fmt.Errorf(`standard input is a recording, so %s with no timestamp could not be taken as heard now; `+
			`send the file with "sidsd replay --start TIME FILE"`, display.Count(t.recording.untimed, "frame"))
	case endedWell(err):
		t.setLink(err)
		t.linkLog.State("ended", zap.InfoLevel, "source %s: %v", t.settings.Name, err)
		return
	default:
		err = fmt.Errorf("%w; check what is piped into sidsd", err)
	}
	t.setLink(err)
	err = fmt.Errorf("source %s: %w", t.settings.Name, err)
	t.linkLog.State("ended", zap.WarnLevel, "%v", err)
	t.mu.Lock()
	defer t.mu.Unlock()
	t.endErr = err
}

func endedWell(err error) bool {
	return err == tnc.ErrEnded //nolint:errorlint // Wrapped, it means that a read failed.
}
