package main

import (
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
			_, err := io.WriteString(a.out, manual(command.Root()))
			return err
		},
	}
}

const manualEnd = `.SH FILES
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
.I /usr/share/doc/sidsd
The guides, and the config reference.
.SH ENVIRONMENT
.TP
.B SIDSD_CONFIG
The config file, unless \-\-config is given.
.SH EXIT STATUS
0 on success, 1 on failure, 2 for a mistake in the config or on the command line,
3 when a command ends with work unfinished.
`

func manual(root *cobra.Command) string {
	var page strings.Builder
	fmt.Fprintf(&page, ".TH SIDSD 1 \"\" \"sidsd %s\"\n.nh\n.ad l\n.SH NAME\nsidsd \\- %s\n",
		version.Number, roff(root.Short))
	page.WriteString(".SH SYNOPSIS\n.B sidsd\n.I command\n.RI [ flags ]\n.SH DESCRIPTION\n")
	describeInRoff(&page, root)
	page.WriteString(".SH COMMANDS\n")
	commandsInRoff(&page, root)
	return page.String() + manualEnd
}

func commandsInRoff(page *strings.Builder, parent *cobra.Command) {
	for _, command := range parent.Commands() {
		// The package installs the completions, so their long instructions do not apply.
		if command.IsAvailableCommand() && command.Name() != "completion" {
			fmt.Fprintf(page, ".SS\n%s\n", roff(command.UseLine()))
			describeInRoff(page, command)
			commandsInRoff(page, command)
		}
	}
}

func describeInRoff(page *strings.Builder, command *cobra.Command) {
	text := command.Long
	if text == "" {
		text = command.Short + "."
	}
	for paragraph := range strings.SplitSeq(text+"\n\n"+command.Example, "\n\n") {
		switch {
		case paragraph == "":
		case strings.Contains(paragraph, "  "): // an example or a table
			fmt.Fprintf(page, ".PP\n.nf\n%s\n.fi\n", roff(paragraph))
		default:
			fmt.Fprintf(page, ".PP\n%s\n", roff(paragraph))
		}
	}
	command.NonInheritedFlags().VisitAll(func(flag *pflag.Flag) {
		if flag.Hidden || flag.Name == "help" {
			return
		}
		names := "--" + flag.Name
		if flag.Shorthand != "" {
			names = "-" + flag.Shorthand + ", " + names
		}
		value, usage := pflag.UnquoteUsage(flag)
		switch flag.DefValue {
		case "", "0", "0s", "false", "[]":
		default:
			usage += " (default: " + flag.DefValue + ")"
		}
		fmt.Fprintf(page, ".TP\n\\fB%s\\fR \\fI%s\\fR\n%s\n", roff(names), roff(value), roff(usage))
	})
}

// roff escapes text, so that no line is taken for a request and what is copied
// from the page works in a shell.
func roff(text string) string {
	escaped := strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`, "~", `\(ti`, "^", `\(ha`).
		Replace(text)
	return strings.ReplaceAll("\n"+escaped, "\n.", "\n\\&.")[1:]
}
