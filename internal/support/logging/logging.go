// Package logging sets up the log.
//
// A message is a whole sentence that needs none of its fields. The text form
// shows only the message; the JSON form adds the fields, for programs.
package logging

import (
	"fmt"
	"io"
	"strings"
	"time"
	"unicode"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
)

// Settings are the config's section "log".
type Settings struct{ Level, Format string }

// New returns a logger that writes to out. If that is systemd's journal, lines
// begin with their priority, and text leaves the time and level to the journal.
func New(out io.Writer, settings Settings) *zap.Logger {
	journal := isJournal(out)
	buffer, buffered := out.(*Buffer)
	if buffered {
		journal = isJournal(buffer.out)
	}
	level, err := zapcore.ParseLevel(settings.Level)
	if err != nil {
		level = zapcore.InfoLevel
	}
	sink := zapcore.Lock(zapcore.AddSync(out))
	var core zapcore.Core = &textCore{LevelEnabler: level, out: sink, journal: journal}
	if settings.Format == "json" {
		encoder := zapcore.NewJSONEncoder(zapcore.EncoderConfig{
			TimeKey: "time", LevelKey: "level", MessageKey: "message",
			EncodeLevel:    zapcore.LowercaseLevelEncoder,
			EncodeDuration: zapcore.SecondsDurationEncoder,
			EncodeTime: func(t time.Time, encoder zapcore.PrimitiveArrayEncoder) {
				encoder.AppendString(t.UTC().Format(display.TimeLayout))
			},
		})
		if journal {
			encoder = journalEncoder{encoder}
		}
		core = zapcore.NewCore(encoder, sink, level)
	}
	// A log that cannot be written has nowhere to say so.
	log := zap.New(core, zap.ErrorOutput(zapcore.AddSync(io.Discard)))
	if buffered {
		buffer.mu.Lock()
		defer buffer.mu.Unlock()
		buffer.report = func(lines int64) {
			log.Error(fmt.Sprintf("log: %d lines were dropped, because nothing was reading them; no frame was lost by that", lines), zap.Int64("dropped", lines))
		}
	}
	return log
}

type textCore struct {
	zapcore.LevelEnabler
	out     zapcore.WriteSyncer
	journal bool
}

func (c *textCore) With([]zapcore.Field) zapcore.Core { return c }
func (c *textCore) Sync() error                       { return nil }

func (c *textCore) Check(entry zapcore.Entry, checked *zapcore.CheckedEntry) *zapcore.CheckedEntry {
	if c.Enabled(entry.Level) {
		return checked.AddCore(entry, c)
	}
	return checked
}

func (c *textCore) Write(entry zapcore.Entry, _ []zapcore.Field) error {
	message := entry.Message
	if strings.ContainsFunc(message, func(r rune) bool { return !unicode.IsPrint(r) }) {
		message = escape.Printable(message, 2000)
	}
	line := make([]byte, 0, 32+len(message))
	if c.journal {
		line = append(line, priority(entry.Level)...)
	} else {
		line = entry.Time.UTC().AppendFormat(line, display.TimeLayout)
		line = append(line, (" " + entry.Level.CapitalString() + "  ")[:len(" ERROR ")]...)
	}
	_, err := c.out.Write(append(append(line, message...), '\n'))
	return err
}
