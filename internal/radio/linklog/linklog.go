// Package linklog logs how a link to rigctld or rotctld fares.
package linklog

import (
	"errors"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/support/logging"
	"github.com/sidsd/sidsd/track/hamlib"
)

// A Log has a line for each change of one link. It must be closed.
type Log struct {
	*logging.Throttle
	source, program, address string
}

// New returns the log of a source's link to a program.
func New(log *zap.Logger, source, program, address string) *Log {
	return &Log{logging.NewThrottle(log.With(zap.String("source", source))), source, program, address}
}

// Report takes the error of each reading, which may be nil.
func (l *Log) Report(err error) {
	const failure = "source %s: %s: %v; predicted values are sent meanwhile"
	switch {
	case err == nil, errors.Is(err, hamlib.ErrTransmitting):
		l.State("up", zap.InfoLevel, "source %s: reading %s at %s", l.source, l.program, l.address)
	case errors.Is(err, hamlib.ErrNotSet):
		l.State("refusing", zap.WarnLevel, "source %s: %s: %v", l.source, l.program, err)
	case errors.Is(err, hamlib.ErrNotStopped):
		l.State("turning", zap.WarnLevel, "source %s: %s: %v", l.source, l.program, err)
	case errors.Is(err, hamlib.ErrDisplaced):
		l.State("displaced", zap.WarnLevel, failure, l.source, l.program, err)
	default:
		l.State("down", zap.WarnLevel, failure, l.source, l.program, err)
	}
}
