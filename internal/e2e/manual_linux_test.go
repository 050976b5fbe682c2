package e2e

import (
	"fmt"
	"net/http"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"mvdan.cc/sh/v3/syntax"

	"github.com/sidsd/sidsd/internal/dev/manual"
	"github.com/sidsd/sidsd/internal/dev/testenv"
)

// An example is a command of the manual, with the lines of output that are shown under it.
type example struct {
	command string
	output  []string
}

// examplesOf returns those of a page that need no more than a user's rights, sidsd and loopback.
func examplesOf(t *testing.T, page manual.Page) (examples []example) {
	for _, block := range page.Blocks() {
		switch block.Language {
		case "sh":
			for _, command := range runnable(t, block.Text) {
				examples = append(examples, example{command: command})
			}
		case "console":
			for _, exchange := range strings.Split("\n"+block.Text, "\n$ ")[1:] {
				lines := strings.Split(strings.TrimSpace(exchange), "\n")
				for _, command := range runnable(t, lines[0]) {
					examples = append(examples, example{command, lines[1:]})
				}
			}
		}
	}
	return examples
}

// runnable returns the statements of a script that call no program but sidsd, curl and grep.
func runnable(t *testing.T, script string) (commands []string) {
	file := orFatal(syntax.NewParser().Parse(strings.NewReader(script), ""))(t)
	for _, statement := range file.Stmts {
		var programs []string
		syntax.Walk(statement, func(node syntax.Node) bool {
			if call, ok := node.(*syntax.CallExpr); ok && len(call.Args) > 0 {
				words := call.Args
				if words[0].Lit() == "sudo" {
					words = words[1:]
				}
				programs = append(programs, words[0].Lit())
			}
			return true
		})
		other := func(name string) bool { return name != "sidsd" && name != "curl" && name != "grep" }
		if len(programs) > 0 && !slices.ContainsFunc(programs, other) {
			command := script[statement.Pos().Offset():statement.End().Offset()]
			commands = append(commands, strings.ReplaceAll(command, "sudo ", ""))
		}
	}
	return commands
}

func TestTheManualsCommandsRunAndPrintWhatItShows(t *testing.T) {
	t.Parallel()
	testenv.Programs(t, "bash", "curl")
	ran := 0
	for name, page := range manual.Read(t) {
		examples := examplesOf(t, page)
		if ran += len(examples); len(examples) == 0 {
			continue
		}
		t.Run(filepath.Base(name), func(t *testing.T) {
			t.Parallel()
			r := newReader(t, page)
			for _, e := range examples {
				r.try(e)
			}
		})
	}
	if t.Logf("%d commands", ran); ran == 0 {
		t.Error("no command was found")
	}
}

var (
	webAddress = regexp.MustCompile(`https?://[^/\s'"]+`)
	number     = regexp.MustCompile(`[-+]?\d[\d.]*| -( |$)`) // A table has a dash for one that is absent.
)

func (r *reader) try(e example) {
	r.t.Helper()
	command := strings.NewReplacer("YOURCALL", "DL0TST", `--start "2026-05-01`, `--start "2020-04-29`).
		Replace(e.command)
	// Only the station's page and the receiver are real. A stand-in takes the place of every other server.
	command = webAddress.ReplaceAllStringFunc(command, func(address string) string {
		if server, ok := r.servers[address]; ok {
			return server
		}
		return r.standIn()
	})
	switch words := strings.Fields(command); {
	case strings.HasPrefix(command, "sidsd serve"):
		server := awaitServe(r.start(append(words[1:], "--listen", "0")...), "")
		r.servers["http://127.0.0.1:8438"] = "http://" + server.address
		return
	case strings.HasPrefix(command, "sidsd schedule"):
		r.addRotator()
	case strings.HasPrefix(command, "sidsd identify") && !r.exists("launch.tle"):
		r.hearALaunch()
	case strings.HasPrefix(command, "sidsd init"):
		// With a config of its own, it leaves /etc and the service alone, even as root.
		command += " --config " + filepath.Join(r.t.TempDir(), "config.yaml")
		if len(words) == 2 {
			command += " --callsign DL0TST --grid JN49xs --band 70cm --sdr 0"
		}
	}
	// A server's refusal must fail the command, as it does not for plain curl.
	script := fmt.Sprintf("PATH=%q:$PATH; curl() { command curl -sSf \"$@\"; }; { %s\n} 2>&1",
		filepath.Dir(program(r.t)), command)
	shell := exec.Command("bash", "-e", "-o", "pipefail", "-c", script)
	shell.Dir, shell.Env = r.dir, r.command().Env
	p := launch(r.t, shell)
	eventually(r.t, e.command, func() bool {
		select {
		case <-p.done:
			return true
		default:
			return false
		}
	})
	if lacking := firstLacking(e.output, p.out.String()); !shell.ProcessState.Success() {
		r.t.Errorf("%s: %v\n%s", e.command, shell.ProcessState, p.out.String())
	} else if lacking != "" {
		r.t.Errorf("%s does not print\n%s\nbut\n%s", e.command, lacking, p.out.String())
	}
}

// standIn returns the address of a server that answers as PSK Reporter does when nobody has heard.
func (r *reader) standIn() string {
	server := newServer(r.t)
	server.setFault(answer(http.StatusOK, "<receptionReports></receptionReports>"))
	return server.server.URL
}

// firstLacking returns the first shown line that is not printed in its turn, whatever the numbers and the spacing.
func firstLacking(shown []string, printed string) string {
	shape := func(line string) string {
		return strings.Join(strings.Fields(number.ReplaceAllString(line, " 0 ")), " ")
	}
	rest := strings.Split(printed, "\n")
	for _, line := range shown {
		if line == "..." || line == "" {
			continue
		}
		i := slices.IndexFunc(rest, func(got string) bool { return shape(got) == shape(line) })
		if i < 0 {
			return line
		}
		rest = rest[i+1:]
	}
	return ""
}
