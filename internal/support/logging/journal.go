package logging

import (
	"io"
	"os"

	"github.com/coreos/go-systemd/v22/journal"
	"go.uber.org/zap/buffer"
	"go.uber.org/zap/zapcore"
)

// isJournal goes by the stream itself, since a shell or a script that systemd
// started passes JOURNAL_STREAM on even when it redirects the log.
func isJournal(out io.Writer) bool {
	if file, ok := out.(*os.File); !ok || file != os.Stderr {
		return false
	}
	is, err := journal.StderrIsJournalStream()
	return is && err == nil
}

// priority is the prefix that the journal takes off a line and files it by.
func priority(level zapcore.Level) string {
	switch level {
	case zapcore.DebugLevel:
		return "<7>"
	case zapcore.InfoLevel:
		return "<6>"
	case zapcore.WarnLevel:
		return "<4>"
	default:
		return "<3>"
	}
}

var buffers = buffer.NewPool()

// A journalEncoder puts the priority before another encoder's line.
type journalEncoder struct{ zapcore.Encoder }

func (e journalEncoder) Clone() zapcore.Encoder { return journalEncoder{e.Encoder.Clone()} }

func (e journalEncoder) EncodeEntry(entry zapcore.Entry, fields []zapcore.Field) (*buffer.Buffer, error) {
	body, err := e.Encoder.EncodeEntry(entry, fields)
	if err != nil {
		return nil, err
	}
	defer body.Free()
	line := buffers.Get()
	line.AppendString(priority(entry.Level))
	line.AppendBytes(body.Bytes())
	return line, nil
}
