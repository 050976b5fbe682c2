package process

import (
	"runtime"
	"strings"
	"unicode"
)

// Fill replaces each {key} in the arguments by its value. A value is never split
// or searched for more keys, and cannot make an argument into an option.
func Fill(args []string, values map[string]string) []string {
	var whole, harmless []string
	for key, value := range values {
		whole = append(whole, "{"+key+"}", value)
		harmless = append(harmless, "{"+key+"}", withoutShellSyntax(value))
	}
	filled := make([]string, len(args))
	for i, arg := range args {
		pairs := whole
		// The config refuses the scripts that it can recognise, but any program may run what looks like one.
		if runtime.GOOS == "windows" || strings.ContainsAny(arg, " \t\n;|&<>()`$'\"") {
			pairs = harmless
		}
		if filled[i] = strings.NewReplacer(pairs...).Replace(arg); !strings.HasPrefix(arg, "-") {
			filled[i] = strings.TrimLeft(filled[i], "-")
		}
	}
	return filled
}

// withoutShellSyntax makes text from a public list safe in a script. On Windows every program gets
// its arguments as one line, and a batch file or PowerShell runs what follows an & in it.
func withoutShellSyntax(text string) string {
	return strings.Map(func(r rune) rune {
		if r <= unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)) || strings.ContainsRune(" .:/+-", r) {
			return r
		}
		return '_'
	}, text)
}
