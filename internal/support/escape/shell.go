package escape

import (
	"path/filepath"
	"runtime"
	"strings"
	"unicode"
)

// ShellWord quotes text, if it needs it, for a command that a person will paste.
func ShellWord(text string) string {
	special := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) &&
			r != filepath.Separator && !strings.ContainsRune("_./:-", r)
	}
	if text != "" && !strings.ContainsFunc(text, special) {
		return text
	}
	if runtime.GOOS == "windows" { // cmd.exe knows no single quotes.
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
