package escape

import (
	"encoding/json"
	"fmt"
	"io"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// JSONLines returns an encoder of one value a line, which is safe on a terminal.
func JSONLines(out io.Writer) *json.Encoder {
	encoder := json.NewEncoder(&escaper{out: out})
	encoder.SetEscapeHTML(false)
	return encoder
}

// An escaper spells out the characters that JSON allows in a string and a
// terminal would obey, such as U+009B. It is given whole lines.
type escaper struct {
	out  io.Writer
	text []byte
}

func (e *escaper) Write(line []byte) (int, error) {
	e.text = e.text[:0]
	for _, r := range string(line) {
		if r == '\n' || unicode.IsPrint(r) {
			e.text = utf8.AppendRune(e.text, r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			e.text = fmt.Appendf(e.text, `\u%04x`, unit)
		}
	}
	_, err := e.out.Write(e.text)
	return len(line), err
}
