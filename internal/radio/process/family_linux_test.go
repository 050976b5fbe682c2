package process

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

// A child tells its pid once it has got away, and does not outlive a test that fails by long.
const child = `sh -c 'echo $$; exec sleep 60'`

var escapes = map[string]string{
	"in the background":           child + " & wait",
	"ignoring the signal":         `trap "" TERM; ` + child + " & wait",
	"stopped":                     `sh -c 'echo $$; kill -STOP $$' & wait`,
	"whose parent has died":       "(" + child + " &); sleep 60",
	"in a group of its own":       "timeout 60 " + child + " | cat",
	"in a session of its own":     "setsid -f " + child + "; sleep 60",
	"with no environment":         "(env -i " + child + " &); sleep 60",
	"with neither of those":       "env -i setsid -w " + child + "; sleep 60",
	"of one that has its own too": `setsid -f sh -c "(env -i $0 &); sleep 60"; sleep 60`,
}

func identify(t *testing.T, pid string) identity {
	number, _ := strconv.Atoi(strings.TrimSpace(pid))
	p, alive := look(number)
	if !alive {
		t.Errorf("there is no process %q", pid)
	}
	return p.identity
}

// bystander starts a process that looks like the child in all but its descent.
func bystander(t *testing.T, env ...string) identity {
	cmd := exec.CommandContext(t.Context(), "sleep", "60")
	cmd.Env = env
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() })
	return identify(t, strconv.Itoa(cmd.Process.Pid))
}

func TestNothingOutlivesThePass(t *testing.T) {
	testenv.Programs(t, "sh", "sleep", "timeout", "setsid", "env")
	for name, script := range escapes {
		t.Run("a child "+name, func(t *testing.T) {
			t.Parallel()
			ctx, cancel := context.WithCancel(t.Context())
			started, records := make(chan identity, 1), t.TempDir()
			c := &Command{Args: []string{"sh", "-c", script, child}, Env: os.Environ(), Log: zap.NewNop(), Records: records}
			c.OnLine = func(line string) {
				if _, err := strconv.Atoi(line); err == nil {
					started <- identify(t, line)
				}
			}
			ended := make(chan error)
			go func() { ended <- c.Once(ctx) }()
			escaped, other := <-started, bystander(t)
			cancel()
			t.Log(<-ended)
			if left, _ := os.ReadDir(records); escaped.alive() || !other.alive() || len(left) > 0 {
				t.Errorf("the child lives: %v; a bystander does: %v; records: %v", escaped.alive(), other.alive(), left)
			}
		})
	}
}

// The test's own program plays the sidsd that is killed.
func TestWhatAKilledDaemonLeftIsEndedByTheNext(t *testing.T) {
	if records := os.Getenv("RECORDS"); records != "" {
		c := &Command{Args: []string{"sh", "-c", os.Getenv("SCRIPT")}, Env: os.Environ(), Log: zap.NewNop(), Records: records}
		c.OnLine = func(line string) { fmt.Println(line) }
		t.Fatal(c.Once(t.Context()))
	}
	testenv.Programs(t, "sh", "sleep", "timeout", "setsid", "env")
	for _, name := range []string{"in the background", "in a group of its own", "in a session of its own", "with no environment"} {
		records, daemon := t.TempDir(), exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		daemon.Env = append(os.Environ(), "RECORDS="+records, "SCRIPT=sleep 60 & "+escapes[name])
		said, _ := daemon.StdoutPipe()
		if err := daemon.Start(); err != nil {
			t.Fatal(err)
		}
		pid, _ := bufio.NewReader(said).ReadString('\n')
		escaped, other := identify(t, pid), bystander(t)
		if n := EndLeftovers(records); n != 0 {
			t.Errorf("%s: %d processes of a living daemon were ended", name, n)
		}
		_ = daemon.Process.Signal(syscall.SIGKILL)
		_ = daemon.Wait()
		if !escaped.alive() {
			t.Fatalf("%s: it was not left", name)
		}
		n := EndLeftovers(records)
		if left, _ := os.ReadDir(records); n == 0 || escaped.alive() || !other.alive() || len(left) > 0 {
			t.Errorf("%s: %d ended; it lives: %v; a bystander does: %v; records: %v", name, n, escaped.alive(), other.alive(), left)
		}
	}
}

func TestARecordOfAnotherProcessEndsNothing(t *testing.T) {
	testenv.Programs(t, "sleep")
	records, other := t.TempDir(), bystander(t, markVariable+"=another")
	for name, r := range map[string]record{
		"pid used again": {Format: 1, Boot: bootID(), Mark: "m", Leader: identity{other.PID, other.Start - 1}},
		"earlier boot":   {Format: 1, Boot: "earlier", Mark: "m", Leader: other},
		"newer":          {Format: 2, Boot: bootID(), Mark: "m", Leader: other},
		"damaged":        {},
	} {
		data, _ := json.Marshal(r)
		if err := os.WriteFile(filepath.Join(records, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	n := EndLeftovers(records)
	if left, _ := os.ReadDir(records); n != 0 || !other.alive() || len(left) != 1 || left[0].Name() != "newer" {
		t.Errorf("%d were ended, and the records are %v", n, left)
	}
}
