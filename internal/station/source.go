package station

import (
	"context"
	"errors"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/logging"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/kiss/tnc"
)

// A source is one TNC's link to the station. It is a tnc.Handler.
type source struct {
	station   *Station
	settings  config.Source
	link      *logging.Throttle
	damage    *logging.Throttle
	stop      func()
	ended     chan error // gets nil at the end of standard input, or why it cannot be read
	recording *recording // nil unless the input is a file
	instruments
	busy atomic.Pointer[time.Time] // since when, while a frame is being handled

	mu sync.Mutex
	activity
}

// An activity is how a source's link has fared.
type activity struct {
	connected        bool
	since, lastFrame time.Time
	lastErr          error
	frames, damaged  int64
}

func (s *Station) startSource(ctx context.Context, settings config.Source) *source {
	log := s.log.With(zap.String("source", settings.Name))
	src := &source{station: s, settings: settings, link: logging.NewThrottle(log), damage: logging.NewThrottle(log), ended: make(chan error, 1)}
	if settings.Stdin {
		src.recording = recordingOn(os.Stdin)
	}
	src.stop = wait.Background(ctx, func(ctx context.Context) {
		defer src.link.Close()
		defer src.damage.Close()
		defer wait.Background(ctx, func(ctx context.Context) { src.watchInstruments(ctx, log) })()
		src.tnc().Run(ctx, src)
	})
	return src
}

var checksums = map[string]kiss.Checksum{"smack": kiss.SMACK, "bpq": kiss.BPQ, "csp": kiss.CSP}

// NewTNC returns the TNC that settings describe. Nothing is opened yet.
func NewTNC(settings config.Source) tnc.Source {
	source := tnc.Source{Init: settings.Init, Checksum: checksums[settings.Checksum]}
	switch {
	case settings.Serial != "":
		source.Link = tnc.Serial{Device: settings.Serial, Baud: settings.Baud, RTSCTS: settings.RTSCTS}
	case settings.AGWPE != "":
		source.Link = tnc.AGWPE{Address: settings.AGWPE}
	case settings.Listen != "":
		source.Link = tnc.Listen{Address: settings.Listen}
	case settings.Stdin:
		source.Link = standardInput
	default:
		source.Link = tnc.TCP{Address: settings.TCP}
	}
	return source
}

func (s *source) Connected() {
	s.setLink(nil)
	doing := "connected to"
	if s.settings.Listen != "" {
		doing = "listening for modems on"
	}
	s.link.State("up", zap.InfoLevel, "source %s: %s %s", s.settings.Name, doing, s.settings.Address())
}

func (s *source) Disconnected(err error) {
	if errors.Is(err, tnc.ErrEnded) {
		s.end(err)
		return
	}
	s.setLink(err)
	level := zap.WarnLevel
	if s.settings.Intermittent {
		level = zap.InfoLevel
	}
	s.link.State("down", level, "source %s: %v; trying again until it is there", s.settings.Name, err)
}

func (s *source) setLink(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if connected := err == nil; connected != s.connected || s.since.IsZero() {
		s.connected, s.since = connected, time.Now()
	}
	s.lastErr = err
}

func (s *source) Damaged(err error) {
	s.mu.Lock()
	s.damaged++
	s.mu.Unlock()
	s.damage.Event(zap.WarnLevel, "source %s: skipped a frame: %v", s.settings.Name, err)
}

func (s *source) Frame(frame kiss.Frame, read time.Time) {
	if s.recording.leavesOut(frame) {
		return
	}
	s.mu.Lock()
	s.frames, s.lastFrame = s.frames+1, read
	s.mu.Unlock()
	s.busy.Store(&read)
	defer s.busy.Store(nil)
	s.station.hear(s, frame, read)
}

func (s *source) now() activity {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.activity
}

func (s *source) describe(into *status.Source, at func(time.Time) display.Time) {
	now := s.now()
	into.Connected, into.Since, into.LastFrame = now.connected, at(now.since), at(now.lastFrame)
	into.Frames, into.Damaged = now.frames, now.damaged
	s.describeInstruments(into)
	if now.lastErr != nil {
		into.LastError = now.lastErr.Error()
	}
	if endedWell(now.lastErr) {
		into.Address, into.Intermittent = s.settings.Address()+" (ended)", true
	}
}
