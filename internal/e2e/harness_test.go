package e2e

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
)

// UWE-3's elements of 2020-04-12, from CelesTrak, and a time at which it stood
// 34 degrees above the station of baseConfig.
const uwe3Elements = `UWE-3
1 39446U 13066AG  20103.69717361  .00000173  00000-0  29448-4 0  9990
2 39446  97.5964  97.0445 0070334 163.1260 197.2314 14.78519887342850
`

var duringPass = time.Date(2020, time.April, 29, 15, 1, 10, 250e6, time.UTC)

const baseConfig = `
station: {callsign: DL0TST, latitude: 49.7813, longitude: 9.9738, altitude: 310}
state_dir: state
clock: trust
http: {listen: ""}
elements: {files: [elements.txt]}
satellites: [{name: UWE-3, norad: 39446, downlink: 437385000, match: {callsign: DP0UWG}}]
`

// A site is a folder with a config, in which commands run.
type site struct {
	t   testing.TB
	dir string
	env []string
}

// newSite lays the top-level keys of config, a line each, over baseConfig.
func newSite(t testing.TB, config string, args ...any) *site {
	t.Helper()
	s := &site{t: t, dir: t.TempDir()}
	s.write("elements.txt", uwe3Elements)
	s.configure(config, args...)
	return s
}

func (s *site) configure(config string, args ...any) {
	config = "\n" + fmt.Sprintf(config, args...) + "\n"
	for line := range strings.Lines(baseConfig) {
		if key, _, _ := strings.Cut(line, ":"); !strings.Contains(config, "\n"+key+":") {
			config += line
		}
	}
	s.write("config.yaml", config)
}

// newRelay is a site with one TNC, "tnc", and one destination, "operator".
func newRelay(t testing.TB, more string) (*site, *fakeTNC, *fakeServer) {
	t.Helper()
	tnc, server := newTNC(t), newServer(t)
	return newSite(t, "sources: [{name: tnc, tcp: %q}]\ndestinations: [{name: operator, url: %q}]\n%s", tnc.address, server.url, more), tnc, server
}

func (s *site) path(name string) string { return filepath.Join(s.dir, name) }

func (s *site) write(name, content string) string {
	s.t.Helper()
	if err := os.WriteFile(s.path(name), []byte(content), 0o644); err != nil {
		s.t.Fatal(err)
	}
	return name
}

// records reads the queue directly.
func (s *site) records(filter queue.Filter) (records []queue.Record) {
	s.t.Helper()
	q, err := queue.Open(s.path("state"), queue.Options{})
	if err != nil {
		s.t.Fatal(err)
	}
	defer q.Close()
	for record, err := range q.List(filter) {
		if err != nil {
			s.t.Fatal(err)
		}
		records = append(records, record)
	}
	return records
}

func (s *site) command(args ...string) *exec.Cmd {
	command := exec.Command(program(s.t), args...)
	command.Dir = s.dir
	command.Env = append([]string{"HOME=" + s.dir, "PATH=" + os.Getenv("PATH"), "GORACE=atexit_sleep_ms=0"}, systemEnv(s.dir)...)
	command.Env = append(command.Env, s.env...)
	return command
}

type buffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *buffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *buffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

type process struct {
	t        testing.TB
	command  *exec.Cmd
	out, log buffer
	done     chan struct{}
}

// launch starts any program, and kills it at the end of the test.
func launch(t testing.TB, command *exec.Cmd) *process {
	t.Helper()
	p := &process{t: t, command: command, done: make(chan struct{})}
	command.Stdout, command.Stderr = &p.out, &p.log
	allowSignals(command)
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = command.Wait()
		close(p.done)
	}()
	t.Cleanup(func() {
		p.kill()
		log := p.log.String()
		if strings.Contains(log, "DATA RACE") || strings.Contains(log, "panic:") {
			t.Errorf("%v raced or panicked:\n%s", command.Args, log)
		} else if t.Failed() {
			t.Logf("%v logged:\n%s", command.Args[1:], log[max(0, len(log)-3000):])
		}
	})
	return p
}

func (s *site) start(args ...string) *process {
	s.t.Helper()
	return launch(s.t, s.command(args...))
}

// run waits for a command, which must end with the given status.
func (s *site) run(status int, args ...string) *process {
	s.t.Helper()
	p := s.start(args...)
	p.expectExit(status)
	return p
}

func (p *process) expectExit(status int) {
	p.t.Helper()
	select {
	case <-p.done:
	case <-time.After(patience):
		p.t.Fatalf("%v did not end", p.command.Args[1:])
	}
	if got := p.command.ProcessState.ExitCode(); got != status {
		p.t.Fatalf("%v ended with %d, want %d; it printed:\n%s", p.command.Args[1:], got, status, p.out.String())
	}
}

func (p *process) signal(signal os.Signal) {
	p.t.Helper()
	if err := sendSignal(p.command.Process, signal); errors.Is(err, errors.ErrUnsupported) {
		p.t.Skipf("this system has no signal for %v", signal)
	} else if err != nil {
		p.t.Fatal(err)
	}
}

func (p *process) stop() {
	p.t.Helper()
	p.signal(syscall.SIGTERM)
	p.expectExit(0)
}

func (p *process) kill() {
	_ = p.command.Process.Kill()
	<-p.done
}

func (p *process) awaitLog(text string, times int) {
	p.t.Helper()
	eventually(p.t, fmt.Sprintf("%q %d times in the log", text, times), func() bool { return strings.Count(p.log.String(), text) >= times })
}

// says checks for texts in what a process printed or logged.
func (p *process) says(texts ...string) {
	p.t.Helper()
	all := p.out.String() + p.log.String()
	for _, text := range texts {
		if !strings.Contains(all, text) {
			p.t.Errorf("%v did not say %q:\n%s", p.command.Args[1:], text, all)
		}
	}
}

// jsonLines decodes what a process printed.
func jsonLines[T any](p *process) (values []T) {
	p.t.Helper()
	for line := range strings.Lines(p.out.String()) {
		var value T
		if err := json.Unmarshal([]byte(line), &value); err != nil {
			p.t.Fatalf("%v in %q", err, line)
		}
		values = append(values, value)
	}
	return values
}

// patience only ends a test that would hang; nothing is timed against it.
const patience = 45 * time.Second

func eventually(t testing.TB, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !condition(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (s *site) exists(name string) bool {
	_, err := os.Stat(s.path(name))
	return err == nil
}
