package main

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

var (
	codeBlock = regexp.MustCompile("(?s)```(\\w*)\n(.*?)```")
	codeSpan  = regexp.MustCompile("`[^`]+`")
	heading   = regexp.MustCompile(`(?m)^#+ (.*)`)
	link      = regexp.MustCompile(`\]\(([^):]+)\)`) // A link with a colon leads to another site.
	pointer   = regexp.MustCompile(`\bdocs/[\w-]+\.md(#[\w-]+)?`)

	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
	// A command starts a line or a code span, or follows a prompt or a pipe. It ends where the shell takes over.
	commandLine = regexp.MustCompile("(?m)(?:^ *|`|[$|&] )(?:sudo )?(?:sidsd|go run \\./cmd/sidsd) ([^`|&<>#\n]+)")
	shellWord   = regexp.MustCompile(`"[^"]*"|'[^']*'|\S+`)
)

// readManual returns the repository, and the text of the README and of each page in docs by its path.
func readManual(t *testing.T) (fs.FS, map[string]string) {
	repository := os.DirFS(testenv.Root(t))
	names, _ := fs.Glob(repository, "docs/*.md")
	pages := map[string]string{}
	for _, name := range append(names, "README.md") {
		text, err := fs.ReadFile(repository, name)
		if err != nil {
			t.Fatal(err)
		}
		pages[name] = strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	return repository, pages
}

// anchorsOf names a page's headings as GitHub does.
func anchorsOf(page string) (anchors []string) {
	for _, match := range heading.FindAllStringSubmatch(codeBlock.ReplaceAllString(page, ""), -1) {
		anchors = append(anchors, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return anchors
}

func TestLinksToTheManualResolve(t *testing.T) {
	repository, pages := readManual(t)
	check := func(from, target string) {
		file, anchor, _ := strings.Cut(target, "#")
		if _, err := fs.Stat(repository, file); err != nil {
			t.Errorf("%s points to %s, which does not exist", from, file)
		} else if anchor != "" && !slices.Contains(anchorsOf(pages[file]), anchor) {
			t.Errorf("%s points to #%s in %s, which has only %v", from, anchor, file, anchorsOf(pages[file]))
		}
	}
	for name, text := range pages {
		for _, match := range link.FindAllStringSubmatch(codeBlock.ReplaceAllString(text, ""), -1) {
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

// commandLinesOf returns the arguments of each sidsd command in a page's shell examples and code spans.
func commandLinesOf(page string) (lines []string) {
	code := codeSpan.FindAllString(codeBlock.ReplaceAllString(page, ""), -1)
	for _, block := range codeBlock.FindAllStringSubmatch(page, -1) {
		if language := block[1]; language == "sh" || language == "console" {
			code = append(code, strings.ReplaceAll(block[2], "\\\n", ""))
		}
	}
	for _, match := range commandLine.FindAllStringSubmatch(strings.Join(code, "\n"), -1) {
		lines = append(lines, match[1])
	}
	return lines
}

func TestTheManualUsesRealCommandsAndFlags(t *testing.T) {
	_, pages := readManual(t)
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
