package radio

import (
	"context"
	"io"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/kiss/tnc"
)

// A startedLink is the link to a modem that a pass's command starts. A modem keeps
// nothing for an absent client, so the link is tried often while the command runs.
type startedLink struct {
	tnc.Link
	commandRuns func() bool
	absent      bool // and that has been reported
}

func (l *startedLink) Open(ctx context.Context) (io.ReadWriteCloser, error) {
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
			pause = wait.UntilBeat(500 * time.Millisecond)
		}
		if err := wait.For(ctx, pause); err != nil {
			return nil, err
		}
	}
}

var checksums = map[string]kiss.Checksum{"smack": kiss.SMACK, "bpq": kiss.BPQ, "csp": kiss.CSP}

// Modem returns the link to the TNC or modem that settings describe. Nothing is opened yet.
func Modem(settings config.Source) tnc.Source {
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
