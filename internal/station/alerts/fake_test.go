package alerts

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/network"
	"github.com/sidsd/sidsd/internal/support/wait"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func configWith(t *testing.T, alerts string) *config.Config {
	t.Helper()
	folder := t.TempDir()
	cfg, err := config.Parse(filepath.Join(folder, "config.yaml"),
		fmt.Appendf(nil, "{state_dir: %q, alerts: %s}", folder, alerts), 0)
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}

// A story is a station and a server in simulated time. No connection is really made.
type story struct {
	t      *testing.T
	cfg    *config.Config
	alerts *Alerts
	stop   func()
	log    *zap.Logger
	logged *observer.ObservedLogs

	mu       sync.Mutex
	report   status.Report
	answer   string // after "HTTP/1.1 "; empty for none at all
	attempts int
	arrived  []string // the bodies of the requests that were answered with 200
}

const accepted = "200 OK\r\n\r\nOK"

func tell(t *testing.T, alerts string, play func(*story)) {
	synctest.Test(t, func(t *testing.T) {
		core, logged := observer.New(zap.InfoLevel)
		s := &story{t: t, cfg: configWith(t, alerts), answer: accepted, log: zap.New(core), logged: logged}
		s.report = status.Report{Station: "DL0TST", Clock: status.Clock{Trusted: true},
			LastDay: &passes.Summary{Passes: 2, Silent: 2}}
		s.start()
		defer func() { s.stop() }()
		play(s)
	})
}

func (s *story) start() {
	s.alerts = New(s.cfg, s, s.log)
	s.stop = wait.Background(network.Simulated(s.t.Context(), s), s.alerts.Run)
}

func (s *story) restart() {
	s.stop()
	s.start()
}

func (s *story) change(work func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	work()
}

func (s *story) BriefStatus() *status.Report { return s.Status() }

func (s *story) Status() (r *status.Report) {
	s.change(func() { r = new(s.report) })
	r.Time = display.Time{Time: time.Now()}
	return r
}

// have gives the station just these problems, each of a source, for some time.
func (s *story) have(d time.Duration, sources ...string) {
	var problems []status.Problem
	for _, name := range sources {
		problems = append(problems, status.Problem{Code: "source_down", Subject: name, Text: name + " is down",
			Action: "plug it in"})
	}
	s.change(func() { s.report.ProblemDetails = problems })
	time.Sleep(d)
	synctest.Wait()
}

// expect returns the messages that have arrived since it was last called, and fails unless they are so many.
func (s *story) expect(when string, n int) (messages []string) {
	s.t.Helper()
	s.change(func() { messages, s.arrived = slices.Clone(s.arrived), nil })
	if len(messages) != n {
		s.t.Fatalf("%s: want %d messages, got %q", when, n, messages)
	}
	return messages
}

func (s *story) DialContext(context.Context, string, string) (net.Conn, error) {
	theirs, ours := net.Pipe()
	go func() {
		defer ours.Close()
		request, err := http.ReadRequest(bufio.NewReader(ours))
		if err != nil {
			return
		}
		body, _ := io.ReadAll(request.Body)
		var answer string
		s.change(func() {
			if s.attempts, answer = s.attempts+1, s.answer; answer == accepted {
				s.arrived = append(s.arrived, string(body))
			}
		})
		if answer == "" {
			_, _ = io.Copy(io.Discard, ours)
		}
		_, _ = io.WriteString(ours, "HTTP/1.1 "+answer)
	}()
	return theirs, nil
}
