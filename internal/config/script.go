package config

import (
	"regexp"
	"slices"
	"strings"
)

// A role is what a command makes of one of its arguments.
type role int

const (
	plainArgument role = iota
	code               // an interpreter's option or file, or a word that is joined into a script
	script             // a program's text
	shellScript
)

var (
	shellForm       = regexp.MustCompile(`^(r?ba|da|z|[mlo]?k|pdk|a|ya|t?c|fi|po|hu)?sh[\d.-]*(static)?$`)
	interpreterForm = regexp.MustCompile(
		`^(python|pypy|perl|ruby|node(js)?|php|lua(jit)?|[gmn]?awk|tclsh|expect)[\d.]*$`)
	// These hand the value of -c to a shell.
	runners = []string{"flock", "script", "su", "runuser", "nix-shell"}
	// These join all their arguments into a script.
	joiners = []string{"ssh", "rsh", "watch", "sg", "parallel", "tmux", "eval", "cmd", "powershell", "pwsh", "wsl"}

	commandOption = regexp.MustCompile(`^(-[a-zA-Z]*c|--([a-z]+-)?command)$`)
	evalOption    = regexp.MustCompile(`^(-[a-zA-Z]*[eErp]|--eval|--print)$`)
	splitOption   = regexp.MustCompile(`^(-[a-z]*S|--split-string)$`)        // of env
	shellOption   = regexp.MustCompile(`^(-[a-zA-Z]*[si]|--shell|--login)$`) // of sudo
)

func programOf(arg string) string {
	return strings.TrimSuffix(strings.ToLower(arg[strings.LastIndexAny(arg, `/\`)+1:]), ".exe")
}

// roleAfter returns the role of the argument that follows some others. An interpreter may stand
// anywhere among them, as it does behind "nice" or "timeout".
func roleAfter(args []string) (found role) {
	for i := 0; i < len(args); i++ {
		program, rest := programOf(args[i]), args[i+1:]
		afterOption := func(form *regexp.Regexp) bool { return len(rest) > 0 && form.MatchString(rest[len(rest)-1]) }
		switch {
		case shellForm.MatchString(program):
			operand, inline := firstOperand(rest, "oO", "--rcfile", "--init-file")
			switch {
			case operand >= len(rest) && inline:
				return shellScript
			case operand >= len(rest):
				found = max(found, code)
			case !inline && afterOption(commandOption): // It has options that are not known here.
				found = max(found, script)
			case inline:
				i += operand + 2 // past the script, and the name that it runs under
			}
		case interpreterForm.MatchString(program):
			operand, _ := firstOperand(rest, "WXIFv")
			switch python := strings.HasPrefix(program, "py"); {
			case afterOption(commandOption), !python && afterOption(evalOption):
				found = max(found, script)
			case operand >= len(rest):
				found = max(found, code)
			}
		case slices.Contains(runners, program) && afterOption(commandOption):
			return shellScript
		case slices.Contains(joiners, program):
			found = max(found, code)
		case program == "env" && afterOption(splitOption),
			program == "sudo" && slices.ContainsFunc(rest[:min(len(rest), 3)], shellOption.MatchString):
			found = max(found, code)
		}
	}
	return found
}

// firstOperand returns the index of the first argument that is neither an option nor an option's value, which
// may be past the end. valued has the letters that take a value. It also says whether a "c" was among the letters.
func firstOperand(args []string, valued string, valuedWords ...string) (i int, hasC bool) {
	for ; i < len(args); i++ {
		switch arg := args[i]; {
		case arg == "--", arg == "-":
			return i + 1, hasC
		case slices.Contains(valuedWords, arg):
			i++
		case strings.HasPrefix(arg, "--"):
			hasC = hasC || arg == "--command"
		case strings.HasPrefix(arg, "-"), strings.HasPrefix(arg, "+"):
			hasC = hasC || strings.Contains(arg, "c")
			for _, letter := range arg {
				if strings.ContainsRune(valued, letter) {
					i++
				}
			}
		default:
			return i, hasC
		}
	}
	return i, hasC
}

// ShellScripts returns those of a command's arguments that a shell runs.
func ShellScripts(args []string) (scripts []string) {
	for i, arg := range args { // An option stands where the script could, but the script is then still to come.
		if roleAfter(args[:i]) == shellScript && roleAfter(args[:i+1]) != shellScript {
			scripts = append(scripts, arg)
		}
	}
	return scripts
}
