package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

var update = flag.Bool("update", false, "write docs/commands.md from the program's commands")

const (
	updateCommand = "go test ./cmd/sidsd -run CommandReference -update"
	// A flag that so many commands have, with the same help, is explained once.
	sharedBy = 3
)

func TestTheCommandReferenceIsUpToDate(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the page has Linux's paths and examples")
	}
	path, want := filepath.Join(testenv.Root(t), "docs", "commands.md"), commandReference(new(app).rootCommand())
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("docs/commands.md is not what the commands' help gives (%v); run %q", err, updateCommand)
	}
}

func commandReference(root *cobra.Command) string {
	commands, uses := documentedCommands(root), map[flagHelp]int{}
	var shared []flagHelp
	for _, command := range commands {
		for _, flag := range flagsOf(command) {
			if uses[flag]++; uses[flag] == sharedBy {
				shared = append(shared, flag)
			}
		}
	}
	var page strings.Builder
	fmt.Fprintf(&page, "# Commands\n\n<!-- Do not edit. This is written by: %s -->\n\n", updateCommand)
	page.WriteString("`man sidsd` and each command's `--help` say the same. " +
		"[For scripts](api.md) has the exit statuses and the JSON.\n")
	for _, command := range commands {
		fmt.Fprintf(&page, "\n## `%s`\n", strings.TrimSuffix(command.UseLine(), " [flags]"))
		describeInMarkdown(&page, command, shared)
	}
	page.WriteString("\n## Shared flags\n\nEvery command takes `--config`.\n")
	flagTable(&page, append(flagsOf(root), shared...))
	return page.String()
}

var indent = regexp.MustCompile(`(?m)^  `)

func describeInMarkdown(page *strings.Builder, command *cobra.Command, shared []flagHelp) {
	for _, paragraph := range paragraphsOf(command) {
		switch {
		case paragraph == command.Example:
			paragraph = "```sh\n" + indent.ReplaceAllString(paragraph, "") + "\n```"
		case isLaidOut(paragraph):
			paragraph = "```text\n" + paragraph + "\n```"
		}
		fmt.Fprintf(page, "\n%s\n", paragraph)
	}
	var own []flagHelp
	var others []string
	for _, flag := range flagsOf(command) {
		if slices.Contains(shared, flag) {
			others = append(others, "`"+flag.names+"`")
		} else {
			own = append(own, flag)
		}
	}
	flagTable(page, own)
	if len(others) > 0 {
		fmt.Fprintf(page, "\n[Shared](#shared-flags): %s.\n", strings.Join(others, ", "))
	}
}

func flagTable(page *strings.Builder, flags []flagHelp) {
	if len(flags) > 0 {
		page.WriteString("\n| Flag | Meaning |\n|---|---|\n")
	}
	for _, flag := range flags {
		fmt.Fprintf(page, "| `%s` | %s |\n",
			strings.TrimSpace(flag.names+" "+flag.value), strings.ReplaceAll(flag.usage, "|", `\|`))
	}
}

func TestTheManPageShowsEveryCommandAndFlag(t *testing.T) {
	groff := exec.Command(testenv.Program(t, "groff"), "-man", "-Tascii", "-P-cbou", "-ww", "-rLL=200n")
	root := new(app).rootCommand()
	var warnings strings.Builder
	groff.Stdin, groff.Stderr = strings.NewReader(manPage(root)), &warnings
	page, err := groff.Output()
	if err != nil || warnings.Len() > 0 {
		t.Fatalf("%v: %s", err, &warnings)
	}
	rest := string(page)
	for _, command := range documentedCommands(root) {
		texts := []string{command.CommandPath()}
		for _, flag := range flagsOf(command) {
			texts = append(texts, flag.names)
		}
		for _, text := range texts {
			var found bool
			if _, rest, found = strings.Cut(rest, text); !found {
				t.Fatalf("the page lacks %q under %s", text, command.CommandPath())
			}
		}
	}
}
