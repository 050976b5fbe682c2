package check

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

const longestScript = 64 << 10

var shellLine = regexp.MustCompile(`^#!.*[/ ](ba|da|k|a)?sh\b`)

// builtIn are the shells' own commands.
var builtIn = strings.Fields(`: [ alias bg break builtin cd command continue disown echo eval exec exit false fg getopts
	hash jobs kill mapfile popd printf pushd pwd read readarray return set shift shopt test times trap true type ulimit
	umask unalias unset wait`)

// wrappers run the program that follows their options, and perhaps a number or some variables.
var wrappers = []string{"exec", "env", "nice", "nohup", "setsid", "stdbuf", "timeout", "ionice", "chrt", "taskset"}

var (
	wrapperArgument = regexp.MustCompile(`^(-|\d|\w+=)`)
	// These take the next word as their value.
	wrapperOption = regexp.MustCompile(`^(-[suCoeia]|--signal|--unset|--chdir)$`)
)

// behindWrappers returns the program of a command, and those that it is a wrapper for. A word that is not known is "".
func behindWrappers(words []string) (programs []string) {
	for len(words) > 0 && words[0] != "" {
		program := words[0]
		if programs, words = append(programs, program), words[1:]; !slices.Contains(wrappers, filepath.Base(program)) {
			break
		}
		for len(words) > 0 && wrapperArgument.MatchString(words[0]) {
			skip := 1
			clears := words[0] == "-i" && filepath.Base(program) == "env"
			if wrapperOption.MatchString(words[0]) && !clears {
				skip = min(2, len(words))
			}
			words = words[skip:]
		}
	}
	return programs
}

// programsIn returns those that a shell script names outright. It returns none if the script changes where
// programs are found, reads another script, or cannot be understood.
func programsIn(script string) (programs []string) {
	file, err := syntax.NewParser().Parse(strings.NewReader(script), "")
	if err != nil {
		return nil
	}
	own, opaque := slices.Clone(builtIn), false
	for node := range syntax.Preorder(file) {
		switch node := node.(type) {
		case *syntax.FuncDecl:
			if node.Name != nil {
				own = append(own, node.Name.Value)
			}
		case *syntax.Assign:
			opaque = opaque || node.Name != nil && node.Name.Value == "PATH"
		case *syntax.CallExpr:
			var words []string
			for _, word := range node.Args {
				words = append(words, literal(word))
			}
			programs = append(programs, behindWrappers(words)...)
		}
	}
	moves := slices.Contains(programs, "cd")
	if opaque || slices.Contains(programs, ".") || slices.Contains(programs, "source") {
		return nil
	}
	return slices.DeleteFunc(programs, func(program string) bool {
		return slices.Contains(own, program) || moves && strings.Contains(program, "/") && !filepath.IsAbs(program)
	})
}

// literal returns a word that needs no shell to be spelt out, or "".
func literal(word *syntax.Word) string {
	text := word.Lit()
	if len(word.Parts) == 1 {
		switch part := word.Parts[0].(type) {
		case *syntax.SglQuoted:
			text = part.Value
		case *syntax.DblQuoted:
			text = (&syntax.Word{Parts: part.Parts}).Lit()
		}
	}
	if strings.ContainsAny(text, `~*?{\`) {
		return ""
	}
	return text
}
