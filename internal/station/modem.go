package station

import (
	"context"
	"io"
	"time"

	"github.com/sidsd/sidsd/internal/station/follow"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/kiss/tnc"
)

// A modemLink is the link to a modem that a pass's command starts. A modem keeps
// nothing for an absent client, so the link is tried often while the command runs.
type modemLink struct {
	tnc.Link
	commandRuns func() bool
	absent      bool // and that has been reported
}

func (l *modemLink) Open(ctx context.Context) (io.ReadWriteCloser, error) {
	const eagerly, otherwise = 100 * time.Millisecond, 5 * time.Second
	for tried := (time.Time{}); ; {
		runs := l.commandRuns()
		if runs || time.Since(tried) >= otherwise {
			conn, err := l.Link.Open(ctx)
			if err == nil || !l.absent {
				l.absent = err != nil
				return conn, err
			}
			tried = time.Now()
		}
		pause := eagerly
		if !runs {
			pause = wait.UntilBeat(follow.Cycle)
		}
		if err := wait.For(ctx, pause); err != nil {
			return nil, err
		}
	}
}

// tnc returns the source's TNC. Nothing is opened yet.
func (s *source) tnc() tnc.Source {
	t := NewTNC(s.settings)
	if s.settings.TCP != "" && s.settings.Follow != nil && len(s.settings.Follow.Command) > 0 {
		t.Link = &modemLink{Link: t.Link, commandRuns: func() bool {
			var since time.Time
			if f := s.follower(); f != nil {
				since, _ = f.Command(s.settings.Name)
			}
			return !since.IsZero()
		}}
	}
	return t
}
