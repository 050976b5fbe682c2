package station

import (
	"context"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/logging"
	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/kiss/tnc"
)

// A source is one TNC's link to the station. It is a tnc.Handler.
type source struct {
	station  *Station
	settings config.Source
	link     *logging.Topic
	damage   *logging.Topic
	stop     func()
}

func (s *Station) startSource(ctx context.Context, settings config.Source) *source {
	log := s.log.With(zap.String("source", settings.Name))
	src := &source{station: s, settings: settings, link: logging.NewTopic(log), damage: logging.NewTopic(log)}
	src.stop = background(ctx, func(ctx context.Context) {
		defer src.link.Close()
		defer src.damage.Close()
		newTNC(settings).Run(ctx, src)
	})
	return src
}

func newTNC(settings config.Source) tnc.Source {
	if settings.Serial != "" {
		return tnc.Source{Link: tnc.Serial{Device: settings.Serial, Baud: settings.Baud}}
	}
	return tnc.Source{Link: tnc.TCP{Address: settings.TCP}}
}

func (s *source) Connected() {
	s.link.State("up", zap.InfoLevel, "source %s: connected to %s", s.settings.Name, s.settings.TCP+s.settings.Serial)
}

func (s *source) Disconnected(err error) {
	s.link.State("down", zap.WarnLevel, "source %s: %v; trying again until it is there", s.settings.Name, err)
}

func (s *source) Damaged(err error) {
	s.damage.Event(zap.WarnLevel, "source %s: skipped a frame: %v", s.settings.Name, err)
}

func (s *source) Frame(frame kiss.Frame, read time.Time) {
	s.station.hear(s, frame, read)
}
