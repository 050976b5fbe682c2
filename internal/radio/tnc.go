package radio

import (
	"context"
	"errors"
	"os"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/radio/linklog"
	"github.com/sidsd/sidsd/internal/radio/rig"
	"github.com/sidsd/sidsd/internal/support/logging"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/kiss/tnc"
	"github.com/sidsd/sidsd/track/hamlib"
)

// A TNC is a radio with one channel: a TNC or a modem, perhaps behind a rig, and perhaps
// started for each pass by a command. It is a tnc.Handler.
type TNC struct {
	settings           config.Source
	host               Host
	rig                *rig.Rig   // nil if it has none
	recording          *recording // nil unless the input is a file
	linkLog, damageLog *logging.Throttle
	wantChanged        chan struct{}
	linkTried          chan struct{} // closed once the modem was looked for
	triedOnce          sync.Once

	mu     sync.Mutex
	link   Link
	endErr error
	channel
}

// NewTNC returns the radio of a source. Nothing is opened yet.
func NewTNC(settings config.Source, host Host) *TNC {
	host.Log = host.Log.With(zap.String("source", settings.Name))
	t := &TNC{
		settings: settings, host: host, wantChanged: make(chan struct{}, 1), linkTried: make(chan struct{}),
		linkLog: logging.NewThrottle(host.Log), damageLog: logging.NewThrottle(host.Log),
	}
	if settings.Rigctld != "" {
		t.rig = rig.New(settings.Rigctld)
	}
	if settings.Stdin {
		t.recording = recordingOn(os.Stdin)
	}
	return t
}

func (t *TNC) tunes() bool { return t.settings.Follow != nil && t.settings.Follow.Tune }

func (t *TNC) hasCommand() bool {
	return t.settings.Follow != nil && len(t.settings.Follow.Command) > 0
}

// Run implements Radio.
func (t *TNC) Run(ctx context.Context) error {
	defer t.linkLog.Close()
	defer t.damageLog.Close()
	if t.rig != nil {
		var want func() (hamlib.Tuning, bool)
		if t.tunes() {
			want = t.tuning
		}
		log := linklog.New(t.host.Log, t.settings.Name, "rigctld", t.settings.Rigctld)
		defer wait.Background(ctx, func(ctx context.Context) { t.rig.Run(ctx, want, log) })()
	}
	source := Modem(t.settings)
	if t.hasCommand() {
		if t.settings.TCP != "" {
			source.Link = &startedLink{Link: source.Link, commandRuns: t.commandRuns}
		}
		defer wait.Background(ctx, t.keepCommand)()
	}
	source.Run(ctx, t)
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.endErr
}

// State implements Radio.
func (t *TNC) State() State {
	t.mu.Lock()
	defer t.mu.Unlock()
	state := State{Link: t.link}
	if t.rig != nil {
		state.Rig = t.rig.State()
	}
	if w := t.wanted; w != nil {
		state.Channels = []ChannelState{{Channel: w.Channel, Unconfirmed: t.lapse(time.Now(), state.Rig)}}
		state.CommandSince = w.commandSince
	}
	if t.command != nil {
		state.CommandErr = t.command.Failure()
	}
	return state
}

// Connected implements tnc.Handler.
func (t *TNC) Connected() {
	t.setLink(nil)
	doing := "connected to"
	if t.settings.Listen != "" {
		doing = "listening for modems on"
	}
	t.linkLog.State("up", zap.InfoLevel, "source %s: %s %s", t.settings.Name, doing, t.settings.Address())
}

// Disconnected implements tnc.Handler.
func (t *TNC) Disconnected(err error) {
	if errors.Is(err, tnc.ErrEnded) {
		t.end(err)
		return
	}
	t.setLink(err)
	level := zap.WarnLevel
	if t.settings.Intermittent {
		level = zap.InfoLevel
	}
	t.linkLog.State("down", level, "source %s: %v; trying again until it is there", t.settings.Name, err)
}

func (t *TNC) setLink(err error) {
	defer t.triedOnce.Do(func() { close(t.linkTried) })
	t.mu.Lock()
	defer t.mu.Unlock()
	if connected := err == nil; connected != t.link.Connected || t.link.Since.IsZero() {
		t.link.Connected, t.link.Since = connected, time.Now()
	}
	t.link.Err, t.link.Ended = err, endedWell(err)
}

// Damaged implements tnc.Handler.
func (t *TNC) Damaged(err error) {
	t.mu.Lock()
	t.link.Damaged++
	t.mu.Unlock()
	t.damageLog.Event(zap.WarnLevel, "source %s: skipped a frame: %v", t.settings.Name, err)
}

// Frame implements tnc.Handler.
func (t *TNC) Frame(frame kiss.Frame, read time.Time) {
	if t.recording.leavesOut(frame) {
		return
	}
	o := intake.Observation{Data: frame.Data, Port: frame.Port, Time: frame.Time}
	if t.settings.Serial != "" { // A network may stall anywhere, and loses no bytes when it does.
		o.Pause = frame.Pause
	}
	t.mu.Lock()
	t.link.Frames, t.link.LastFrame = t.link.Frames+1, read
	if t.rig != nil || t.settings.Follow != nil {
		t.vouch(&o, read)
	}
	t.mu.Unlock()
	t.host.Hear(&o, read)
}
