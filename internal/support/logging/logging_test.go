package logging

import (
	"encoding/json"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"
)

func TestFormats(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var text, structured strings.Builder
		for _, log := range []*zap.Logger{New(&text, Settings{Level: "warn"}), New(&structured, Settings{Level: "warn", Format: "json"})} {
			log.Info("hidden")
			log.Warn("a\r\nb\x1b[2J", zap.Int("n", 1))
		}
		if got := text.String(); got != "2000-01-01T00:00:00.000Z WARN  a b?[2J\n" {
			t.Errorf("%q", got)
		}
		var line map[string]any
		if err := json.Unmarshal([]byte(structured.String()), &line); err != nil || line["n"] != 1.0 || line["level"] != "warn" {
			t.Errorf("%s: %v", &structured, err)
		}
	})
}

func TestTopicHoldsBackAFloodAndSumsItUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		core, logs := observer.New(zap.InfoLevel)
		throttle := NewThrottle(zap.New(core))
		expect := func(lines int, last string) {
			t.Helper()
			if all := logs.All(); len(all) != lines || all[lines-1].Message != last {
				t.Fatalf("%v, want %d lines ending %q", all, lines, last)
			}
		}
		throttle.State("down", zap.WarnLevel, "down")
		throttle.State("down", zap.WarnLevel, "still down")
		expect(1, "down")
		for i := range 1000 {
			throttle.Event(zap.WarnLevel, "event %d", i)
		}
		expect(8, "event 6")
		time.Sleep(throttleInterval + time.Second)
		expect(9, "event 999 (and 992 earlier lines on this, not shown)")
		throttle.State("up", zap.InfoLevel, "up")
		throttle.Close()
		expect(10, "up")
	})
}
