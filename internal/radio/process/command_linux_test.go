package process

import (
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// keep runs a command until its log has a line with some text, and returns the whole log.
func keep(t *testing.T, until string, args ...string) (*Command, []string) {
	core, logs := observer.New(zap.InfoLevel)
	c := &Command{Args: args, Env: Environment(os.Environ(), nil), Log: zap.New(core), Label: "uhf"}
	stop := wait.Background(t.Context(), c.Keep)
	for began := time.Now(); logs.FilterMessageSnippet(until).Len() == 0; time.Sleep(5 * time.Millisecond) {
		if time.Since(began) > 20*time.Second {
			t.Fatalf("no %q in %v", until, logs.All())
		}
	}
	stop()
	var lines []string
	for _, entry := range logs.All() {
		lines = append(lines, entry.Message)
	}
	return c, lines
}

func TestNothingOutlivesThePass(t *testing.T) {
	testenv.Programs(t, "sh", "sleep")
	for name, script := range map[string]string{
		"a child that ignores the signal": `trap "" TERM; sleep 600 & echo $!; echo ready; wait`,
		"a child whose parent has died":   `sleep 600 & echo $!; echo ready`,
	} {
		_, lines := keep(t, "ready", "sh", "-c", script)
		time.Sleep(100 * time.Millisecond)
		stat, err := os.ReadFile("/proc/" + strings.TrimPrefix(lines[0], "uhf: sh: ") + "/stat")
		if err == nil && !strings.Contains(string(stat), ") Z ") {
			t.Errorf("%s is left: %s", name, stat)
		}
	}
}

func TestAProgramThatDiesIsRestartedEverMoreSlowly(t *testing.T) {
	testenv.Programs(t, "sh")
	c, lines := keep(t, "again in 2s", "sh", "-c", "echo no such device >&2; exit 3")
	want := `sh stopped with exit status 3, after saying "no such device"`
	if len(lines) != 4 || lines[1] != "uhf: "+want+"; starting it again in 1s" || c.Failure().Error() != want {
		t.Errorf("got %q, and %v", lines, c.Failure())
	}
}

func TestAMissingProgramIsNamed(t *testing.T) {
	if c, _ := keep(t, "again", "direwolf -t 0"); !strings.Contains(c.Failure().Error(), "each argument as an item") {
		t.Error(c.Failure())
	}
}

func TestOutputIsBoundedAndStaysText(t *testing.T) {
	testenv.Programs(t, "sh", "head", "tr", "seq")
	_, lines := keep(t, "again", "sh", "-c", `printf '\033[1;31mred\a\n'; head -c 1000000 /dev/zero | tr '\0' x; echo; seq 5000`)
	if len(lines) > lineBurst+4 || lines[0] != "uhf: sh: red?" || len(lines[1]) > 2*longestLine || lines[2] != "uhf: sh: 1" ||
		!strings.HasSuffix(lines[len(lines)-1], "lines of its output not shown") {
		t.Errorf("got %.300q", lines)
	}
}

func TestValuesStayPlainArguments(t *testing.T) {
	values := map[string]string{"name": "$(echo a); {mode}", "mode": "--help"}
	got := Fill([]string{"x", "{name}", "{mode}", "--mode={mode}", "-{other}"}, values)
	if want := []string{"x", "$(echo a); {mode}", "help", "--mode=--help", "-{other}"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestOnlyHarmlessVariablesArePassed(t *testing.T) {
	ours := []string{"PATH=/bin", "LC_ALL=C", "TOKEN=a", "GR_KEY=b", "HTTPS_PROXY=http://u:p@proxy", "NOTIFY_SOCKET=/x", "PATHS=c"}
	if got := Environment(ours, []string{"GR_KEY"}); !slices.Equal(got, []string{"PATH=/bin", "LC_ALL=C", "GR_SATELLITES_SUBMIT_TLM=0"}) {
		t.Errorf("got %q", got)
	}
}
