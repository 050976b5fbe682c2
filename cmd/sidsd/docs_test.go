package main

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/dev/manual"
	"github.com/sidsd/sidsd/internal/dev/testenv"
)

var (
	codeSpan = regexp.MustCompile("`[^`]+`")
	heading  = regexp.MustCompile(`(?m)^#+ (.*)`)
	link     = regexp.MustCompile(`\]\(([^):]+)\)`) // A link with a colon leads to another site.
	pointer  = regexp.MustCompile(`\bdocs/[\w/-]+\.md(#[\w-]+)?`)

	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
	// A command starts a line or a code span, or follows a prompt or a pipe. It ends where the shell takes over.
	commandLine = regexp.MustCompile("(?m)(?:^ *|`|[$|&] )(?:sudo )?(?:sidsd|go run \\./cmd/sidsd) ([^`|&<>#\n]+)")
	shellWord   = regexp.MustCompile(`"[^"]*"|'[^']*'|\S+`)
)

// anchorsOf names a page's headings as GitHub does.
func anchorsOf(page manual.Page) (anchors []string) {
	for _, match := range heading.FindAllStringSubmatch(page.Prose(), -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(match[1]), "")
		anchors = append(anchors, strings.ReplaceAll(words, " ", "-"))
	}
	return anchors
}

func TestLinksToTheManualResolve(t *testing.T) {
	repository, pages := os.DirFS(testenv.Root(t)), manual.Read(t)
	check := func(from, target string) {
		file, anchor, _ := strings.Cut(target, "#")
		if _, err := fs.Stat(repository, file); err != nil {
			t.Errorf("%s points to %s, which does not exist", from, file)
		} else if anchor != "" && !slices.Contains(anchorsOf(pages[file]), anchor) {
			t.Errorf("%s points to #%s in %s, which has only %v", from, anchor, file, anchorsOf(pages[file]))
		}
	}
	for name, text := range pages {
		for _, match := range link.FindAllStringSubmatch(text.Prose(), -1) {
			if target := match[1]; strings.HasPrefix(target, "#") {
				check(name, name+target)
			} else {
				check(name, path.Join(path.Dir(name), target))
			}
		}
	}
	for _, top := range []string{"cmd", "forward", "internal", "kiss", "track", "systemd", ".ci", "config.example.yaml"} {
		err := fs.WalkDir(repository, top, func(name string, entry fs.DirEntry, err error) error {
			if err != nil || !entry.Type().IsRegular() {
				return err
			}
			text, err := fs.ReadFile(repository, name)
			for _, target := range pointer.FindAllString(string(text), -1) {
				check(name, target)
			}
			return err
		})
		if err != nil {
			t.Error(err)
		}
	}
}

func TestTheREADMELeadsToEveryPage(t *testing.T) {
	pages := manual.Read(t)
	for name := range pages {
		if name != "README.md" && !strings.Contains(string(pages["README.md"]), "]("+name+")") {
			t.Errorf("the README has no link to %s", name)
		}
	}
}

// restOfConfig has the sections that an example may rely on, a line each.
const restOfConfig = `station: {callsign: DL0TST, grid: JN49xs}
sources: [{name: tnc, tcp: "127.0.0.1:8001"}]
destinations: [{name: satnogs, url: "http://127.0.0.1/sids"}]
directory: {files: [list.csv]}
elements: {files: [elements.txt]}
`

func TestTheManualsConfigsLoad(t *testing.T) {
	loaded := 0
	for name, page := range manual.Read(t) {
		for _, block := range page.Blocks() {
			if !block.IsConfig() {
				continue
			}
			text := block.Text
			for line := range strings.Lines(restOfConfig) {
				if key, _, _ := strings.Cut(line, ":"); !strings.Contains("\n"+block.Text, "\n"+key+":") {
					text += line
				}
			}
			if _, err := config.ParseAlone(filepath.Join(t.TempDir(), "config.yaml"), []byte(text)); err != nil {
				t.Errorf("%s has\n%s%v", name, block.Text, err)
			}
			loaded++
		}
	}
	if loaded == 0 {
		t.Error("no config was found")
	}
}

// commandLinesOf returns the arguments of each sidsd command in a page's shell examples and code spans.
func commandLinesOf(page manual.Page) (lines []string) {
	code := codeSpan.FindAllString(heading.ReplaceAllString(page.Prose(), ""), -1)
	for _, block := range page.Blocks() {
		if block.IsShell() {
			code = append(code, strings.ReplaceAll(block.Text, "\\\n", ""))
		}
	}
	for _, match := range commandLine.FindAllStringSubmatch(strings.Join(code, "\n"), -1) {
		lines = append(lines, strings.TrimSuffix(match[1], " 2")) // as in 2> log
	}
	return lines
}

func TestTheManualUsesRealCommandsAndFlags(t *testing.T) {
	pages := manual.Read(t)
	if len(commandLinesOf(pages["README.md"])) == 0 {
		t.Fatal("no command was found in the README")
	}
	for name, text := range pages {
		for _, line := range commandLinesOf(text) {
			if err := parseCommandLine(line); err != nil {
				t.Errorf("%s: sidsd %s: %v", name, line, err)
			}
		}
	}
}

// parseCommandLine reads a command line as the program does, and runs nothing.
func parseCommandLine(line string) error {
	words := shellWord.FindAllString(line, -1)
	for i, word := range words {
		words[i] = strings.Trim(word, `"'`)
	}
	command, rest, err := new(app).rootCommand().Find(words)
	if err != nil {
		return err
	}
	command.InitDefaultHelpFlag()
	command.InitDefaultVersionFlag()
	if err := command.ParseFlags(rest); err != nil {
		return err
	}
	switch arguments := command.Flags().Args(); {
	case command.HasSubCommands():
		return cobra.NoArgs(command, arguments)
	case len(arguments) == 0: // A sentence may name a command without its arguments.
		return nil
	default:
		return command.ValidateArgs(arguments)
	}
}
