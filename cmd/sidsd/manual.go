package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sidsd/sidsd/internal/support/version"
)

// manualCommand writes roff itself: cobra's generator would link a Markdown
// library into the daemon, and makes a page for every command.
func (a *app) manualCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "manual",
		Short:  "Print the manual page, in roff",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			_, err := io.WriteString(a.out, manPage(command.Root()))
			return err
		},
	}
}

const manPageEnd = `.SH FILES
.TP
.I /etc/sidsd/config.yaml
The service's config, which "sudo sidsd init" writes.
.TP
.I /etc/sidsd/environment
Optional NAME=value lines for the service, such as the variables that token_env names.
.TP
.I /var/lib/sidsd
The service's queue and orbital elements.
.TP
.I /usr/share/doc/sidsd/README.md
The way into the manual, whose guides and reference are in the folder docs beside it.
.SH ENVIRONMENT
.TP
.B SIDSD_CONFIG
The config file, unless \-\-config is given.
.SH EXIT STATUS
0 on success, 1 on failure, 2 for a mistake in the config or on the command line,
3 when a command ends with work unfinished.
`

func manPage(root *cobra.Command) string {
	var page strings.Builder
	fmt.Fprintf(&page, ".TH SIDSD 1 \"\" \"sidsd %s\"\n.nh\n.ad l\n.SH NAME\nsidsd \\- %s\n",
		version.Number, roff(root.Short))
	page.WriteString(".SH SYNOPSIS\n.B sidsd\n.I command\n.RI [ flags ]\n.SH DESCRIPTION\n")
	describeInRoff(&page, root)
	page.WriteString(".SH COMMANDS\n")
	for _, command := range documentedCommands(root) {
		fmt.Fprintf(&page, ".SS\n%s\n", roff(command.UseLine()))
		describeInRoff(&page, command)
	}
	return page.String() + manPageEnd
}

func describeInRoff(page *strings.Builder, command *cobra.Command) {
	for _, paragraph := range paragraphsOf(command) {
		if isLaidOut(paragraph) {
			fmt.Fprintf(page, ".PP\n.nf\n%s\n.fi\n", roff(paragraph))
		} else {
			fmt.Fprintf(page, ".PP\n%s\n", roff(paragraph))
		}
	}
	for _, flag := range flagsOf(command) {
		fmt.Fprintf(page, ".TP\n\\fB%s\\fR \\fI%s\\fR\n%s\n", roff(flag.names), roff(flag.value), roff(flag.usage))
	}
}

// documentedCommands returns those of the man page and of docs/commands.md, each before its subcommands.
func documentedCommands(parent *cobra.Command) (commands []*cobra.Command) {
	for _, command := range parent.Commands() {
		// The package installs the completions, so their long instructions do not apply.
		if command.IsAvailableCommand() && command.Name() != "completion" {
			commands = append(append(commands, command), documentedCommands(command)...)
		}
	}
	return commands
}

// paragraphsOf returns a command's description, and then its examples.
func paragraphsOf(command *cobra.Command) []string {
	text := cmp.Or(command.Long, command.Short+".") + "\n\n" + command.Example
	return strings.Split(strings.TrimRight(text, "\n"), "\n\n")
}

// isLaidOut tells an example or a table from running text.
func isLaidOut(paragraph string) bool { return strings.Contains(paragraph, "  ") }

type flagHelp struct{ names, value, usage string }

func flagsOf(command *cobra.Command) (flags []flagHelp) {
	command.NonInheritedFlags().VisitAll(func(flag *pflag.Flag) {
		if flag.Hidden || flag.Name == "help" {
			return
		}
		help := flagHelp{names: "--" + flag.Name}
		if flag.Shorthand != "" {
			help.names = "-" + flag.Shorthand + ", " + help.names
		}
		help.value, help.usage = pflag.UnquoteUsage(flag)
		switch flag.DefValue {
		case "", "0", "0s", "false", "[]":
		default:
			help.usage += " (default: " + flag.DefValue + ")"
		}
		flags = append(flags, help)
	})
	return flags
}

// roff escapes text, so that no line is taken for a request and what is copied
// from the page works in a shell.
func roff(text string) string {
	escaped := strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`, "~", `\(ti`, "^", `\(ha`).
		Replace(text)
	return strings.ReplaceAll("\n"+escaped, "\n.", "\n\\&.")[1:]
}
