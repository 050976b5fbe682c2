package process

import (
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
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

func TestAValueInWhatLooksLikeAScriptIsHarmless(t *testing.T) {
	got := Fill([]string{"runner", "modem --title '{name}'"}, map[string]string{"name": "x'; touch ran"})
	if want := "modem --title 'x__ touch ran'"; got[1] != want {
		t.Errorf("got %q", got)
	}
}

func TestTheFirstComplaintIsQuoted(t *testing.T) {
	const cause, effect = "No supported devices found.", "End of file on stdin."
	for _, c := range []struct{ early, late, want string }{
		{"", "Dire Wolf\n" + cause + "\nread error\n" + effect, `"` + cause + `" and then "` + effect + `"`},
		{"", "Warning: could not open symbols.txt\n" + effect, `"` + effect + `"`},
		{"", "Traceback:\n  raise ValueError\nValueError: a; b", `"ValueError: a, b"`},
		{"cannot find the tuner yet", effect, `"` + effect + `"`},
		{"cannot find the tuner yet", cause + "\n" + effect, `"` + cause + `" and then "` + effect + `"`},
		{"", "Device busy\n" + strings.Repeat("noise\n", 1e6) + effect + "\n", `"Device busy" and then "` + effect + `"`},
	} {
		synctest.Test(t, func(t *testing.T) {
			out, words := newOutput(zap.NewNop(), ""), new(lastWords)
			out.read(strings.NewReader(c.early), words)
			time.Sleep(time.Minute)
			if out.read(strings.NewReader(c.late), words); words.String() != ", after saying "+c.want {
				t.Errorf("got %s, want %s", words, c.want)
			}
		})
	}
}

func TestAFloodIsCountedAndSlowed(t *testing.T) {
	for _, line := range []string{"read error\n", "\n", "no end"} {
		synctest.Test(t, func(t *testing.T) {
			const size = 10 << 20
			out, began, seen := newOutput(zap.NewNop(), ""), time.Now(), 0
			out.divert = func(string) { seen++ }
			out.read(strings.NewReader(strings.Repeat(line, size/len(line))), new(lastWords))
			took := time.Since(began)
			if took < 3*time.Second || took > 5*time.Second || seen > floodBurst+5*floodRate {
				t.Errorf("%q: %d lines were looked at in %v", line, seen, took)
			}
			if all := seen + int(out.skipped.Load()); line == "read error\n" && all != size/len(line) {
				t.Errorf("%d lines are accounted for", all)
			}
		})
	}
}

func TestOnlyAKillIsTakenForOne(t *testing.T) {
	testenv.Programs(t, "sh")
	for script, want := range map[string]bool{"kill -9 $$": true, "echo signal: killed; exit 1": false, "exit 0": false} {
		if err := (&Command{Args: []string{"sh", "-c", script}, Log: zap.NewNop()}).Once(t.Context()); Killed(err) != want {
			t.Errorf("%s: %v", script, err)
		}
	}
}
