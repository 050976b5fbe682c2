package alerts

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/passes/experience"
	"github.com/sidsd/sidsd/internal/support/statefolder"
)

const plain = `[{url: "http://127.0.0.1:1/hidden-topic"}]`

func says(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q lacks %q", text, part)
		}
	}
}

func TestOneMessageWhenAProblemHasLastedAndOneWhenItEnds(t *testing.T) {
	tell(t, plain, func(s *story) {
		s.have(8*time.Minute, "attic")
		s.have(time.Hour)
		s.expect("a brief one", 0)
		for range 3 { // The time before a restart counts.
			s.have(4*time.Minute+time.Second, "attic", "shed")
			s.restart()
		}
		says(t, s.expect("after 12 minutes", 1)[0], "DL0TST needs attention", "attic is down", "shed is down",
			"plug it in")
		s.have(20 * time.Second) // It has not shown again yet.
		s.have(48*time.Hour, "attic", "shed")
		s.expect("while it lasts", 0)
		s.have(time.Hour, "shed")
		says(t, s.expect("one is over", 1)[0], "a problem is over", "after 2d 0h: attic", "1 earlier problem")
		s.restart()
		s.have(time.Hour)
		says(t, s.expect("both are", 1)[0], "is well again", "shed")
		s.restart()
		s.have(48 * time.Hour)
		s.expect("afterwards", 0)
	})
}

func TestAFlappingLinkSendsFew(t *testing.T) {
	for _, c := range []struct {
		after    string
		down, up time.Duration
		most     int
	}{
		{"10m", time.Minute, time.Minute, 1}, {"10m", 15 * time.Minute, 15 * time.Minute, 3},
		{"10m", 15 * time.Minute, 2 * time.Hour, 7}, {"1m", 90 * time.Second, 3 * time.Minute, 7},
	} {
		tell(t, `[{url: "http://127.0.0.1:1/", after: `+c.after+`}]`, func(s *story) {
			for start := time.Now(); time.Since(start) < 24*time.Hour; {
				s.have(c.down+time.Second, "attic")
				s.have(c.up)
			}
			if n := len(s.arrived); n == 0 || n > c.most {
				t.Errorf("%+v: %d messages in a day", c, n)
			}
			s.have(7 * time.Hour)
			says(t, s.arrived[len(s.arrived)-1], "is well again")
		})
	}
}

func TestTheRateIsLimitedThroughRestarts(t *testing.T) {
	tell(t, `[{url: "http://127.0.0.1:1/", after: 0}]`, func(s *story) {
		var all []string
		for i := range 100 {
			all = append(all, fmt.Sprint("s", i))
			s.have(time.Minute, all...)
			s.restart()
		}
		s.have(30*time.Minute, all...)
		text := strings.Join(s.expect("in 130 minutes", 6+4), "")
		for _, name := range all {
			says(t, text, ": "+name+" is down")
		}
	})
}

func TestAServerThatWasAwayGetsOneMessageWithAllThatHappened(t *testing.T) {
	for _, answer := range []string{"", "503 Busy\r\n\r\nhidden-topic is busy",
		"429 Slow\r\nRetry-After: 99999999999\r\n\r\n"} {
		tell(t, plain, func(s *story) {
			s.change(func() { s.answer = answer })
			s.have(time.Hour, "attic")
			s.restart()
			s.have(23*time.Hour, "shed")
			described := s.alerts.Describe(time.Now())[0]
			if s.attempts < 20 || s.attempts > 150 || described.LastError == "" ||
				time.Since(described.FailingSince.Time) < 22*time.Hour {
				t.Errorf("%q: %d attempts, and %+v", answer, s.attempts, described)
			}
			s.change(func() { s.answer = accepted })
			s.have(2*time.Hour, "shed")
			says(t, s.expect("once it is back", 1)[0], "Since", "shed is down", "Over at", "attic is down")
			stored, _ := os.ReadFile(statefolder.Folder(s.cfg.StateDir).Alerts())
			if text := fmt.Sprint(s.logged.All(), described, string(stored)); strings.Contains(text, "hidden-topic") ||
				len(stored) == 0 {
				t.Errorf("the secret is in %s", text)
			}
		})
	}
}

func TestAProblemThatCannotShowAfterARestartIsNotOver(t *testing.T) {
	tell(t, plain, func(s *story) {
		s.change(func() {
			s.report.Destinations = []status.Destination{{Name: "db", State: forward.StateUnavailable, Waiting: 3}}
			s.report.ProblemDetails = []status.Problem{{Code: "destination_unavailable", Subject: "db"}}
		})
		time.Sleep(time.Hour)
		s.expect("at first", 1)
		s.restart()
		s.have(time.Hour)
		s.expect("while the destination is still away", 0)
		s.change(func() { s.report.Destinations = []status.Destination{{Name: "db", State: forward.StateIdle}} })
		s.have(time.Hour)
		s.expect("once it has taken all", 1)
	})
}

func TestNewsAndTheSummaryGoOnlyToThoseWhoAsk(t *testing.T) {
	for keys, messages := range map[string]int{"": 0, ", news: true": 2, ", summary: true": 3} {
		tell(t, `[{url: "http://127.0.0.1:1/"`+keys+`}]`, func(s *story) {
			for id := range int64(10) { // The first is from before the alert.
				s.change(func() {
					s.report.News = append(s.report.News, experience.News{ID: id + 1, Text: fmt.Sprint("item ", id)})
				})
				if id == 0 {
					s.stop()
					_ = os.Remove(statefolder.Folder(s.cfg.StateDir).Alerts())
					s.start()
				}
				s.have(5 * time.Minute)
			}
			for range 6 {
				s.have(12*time.Hour - 50*time.Minute/6)
				s.restart()
			}
			text := strings.Join(s.expect(keys, messages), "")
			news, summaries := strings.Count(text, "News: item"),
				strings.Count(text, "Last 24 hours: 2 passes: 2 silent")
			if want := map[int][2]int{2: {9, 0}, 3: {0, 3}}[messages]; [2]int{news, summaries} != want {
				t.Errorf("%q: got %s", keys, text)
			}
		})
	}
}

func TestAHeartbeatComesOnlyWhileAllIsWell(t *testing.T) {
	tell(t, `[{heartbeat: "http://127.0.0.1:1/id"}]`, func(s *story) {
		s.have(time.Hour)
		s.expect("an hour", 12)
		s.have(time.Hour, "attic")
		s.expect("with a problem", 0)
		s.change(func() {
			s.answer = "200 OK\r\n\r\nOK (not found)"
			s.report.ProblemDetails = []status.Problem{{Code: status.AlertFailing, Subject: "alerts[0]"}}
		})
		time.Sleep(time.Minute)
		says(t, s.alerts.Describe(time.Now())[0].LastError, "not found")
		s.change(func() { s.answer = accepted })
		time.Sleep(time.Minute)
		s.expect("after its own failure", 1)
	})
}

func TestAFileFromTheFutureIsLeftAloneAndADamagedOneReplaced(t *testing.T) {
	for text, kept := range map[string]bool{`{"Format": 2}`: true, `{"Format": 1, "Ledgers": 7}`: false,
		"\x00": false} {
		tell(t, plain, func(s *story) {
			path := statefolder.Folder(s.cfg.StateDir).Alerts()
			s.stop()
			if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
			s.start()
			s.have(time.Hour, "attic")
			s.expect(text, 1)
			if now, _ := os.ReadFile(path); (string(now) == text) != kept || s.logged.Len() == 0 {
				t.Errorf("%q became %q, with the log %v", text, now, s.logged.All())
			}
		})
	}
}
