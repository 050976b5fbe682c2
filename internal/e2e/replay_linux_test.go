package e2e

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/kiss"
)

func TestReplayShowsProgressOnlyOnATerminal(t *testing.T) {
	t.Parallel()
	site, _ := newReplaySite(t)
	terminal, err := pty.Start(site.command("replay", site.write("pass.kss", encode(series(0, 50, stamped)...))))
	if err != nil {
		testenv.Lacks(t, "a pty: %v", err)
	}
	defer terminal.Close()
	screen, _ := io.ReadAll(terminal) // It ends in EIO.
	if !strings.Contains(string(screen), "Sending") || !strings.Contains(string(screen), "50 sent") {
		t.Errorf("the terminal shows %q", screen)
	}
	if log := site.run(0, "replay", "pass.kss").log.String(); strings.Contains(log, "Reading") {
		t.Errorf("a pipe got %q", log)
	}
}

func TestAnOrdinaryUserReplaysWithTheServicesConfig(t *testing.T) {
	t.Parallel()
	if os.Geteuid() != 0 {
		testenv.Lacks(t, "root, to run as another user")
	}
	const nobody = 65534
	server := newServer(t)
	site := newSite(t, "state_dir: /var/lib/sidsd\ndestinations: [{name: operator, url: %q}]", server.url)
	program, err := os.ReadFile(site.command().Path)
	for _, err := range []error{err, os.WriteFile(site.path("sidsd"), nil, 0o755), os.Chmod(filepath.Dir(site.dir), 0o755), os.Chown(site.dir, nobody, nobody)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	syscall.ForkLock.RLock() // A child that inherited the open file would make it "busy".
	site.write("sidsd", string(program))
	syscall.ForkLock.RUnlock()
	for _, args := range [][]string{{"replay", site.write("pass.kss", encode(stamped(0)))}, {"export"}} {
		command := site.command(args...)
		command.Path, command.SysProcAttr = site.path("sidsd"), &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		p := launch(t, command)
		p.expectExit(0)
		p.says("your own queue", "1 frame")
	}
	server.expect(stamped(0))
}

// BenchmarkReplay sends captures of 100-byte frames to a server on loopback. Use
// -benchtime 1x.
func BenchmarkReplay(b *testing.B) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		_, _ = io.WriteString(w, "OK")
	}))
	defer server.Close()
	for _, frames := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(frames), func(b *testing.B) {
			site := newSite(b, "destinations: [{name: operator, url: %q}]", server.URL)
			file, err := os.Create(site.path("big.kss"))
			if err != nil {
				b.Fatal(err)
			}
			defer file.Close()
			out := bufio.NewWriter(file)
			for n := range frames {
				data := fmt.Appendf(nil, "%s%84d", uwe3Header, n)
				_, _ = out.Write(kiss.Append(nil, kiss.Frame{Data: data, Time: duringPass.Add(time.Duration(n/4) * time.Millisecond)}))
			}
			if err := out.Flush(); err != nil {
				b.Fatal(err)
			}
			peak := 0
			for b.Loop() {
				os.RemoveAll(site.path("state"))
				p := site.start("replay", "big.kss")
				peak = max(peak, peakMemory(p))
				p.expectExit(0)
				p.says(fmt.Sprint(frames, " sent"))
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*frames), "µs/frame")
			b.ReportMetric(float64(peak)/1024, "peak-MiB")
		})
	}
}

// peakMemory follows a process to its end, and returns its most resident KiB.
// The kernel's own count would include the parent's memory at the fork.
func peakMemory(p *process) (peak int) {
	for {
		text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.command.Process.Pid))
		if _, rest, found := strings.Cut(string(text), "VmHWM:"); found {
			_, _ = fmt.Sscan(rest, &peak)
		}
		select {
		case <-p.done:
			return peak
		case <-time.After(50 * time.Millisecond):
		}
	}
}
