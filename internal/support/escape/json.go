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

// JSON is json.Marshal, with a result that is safe on a terminal.
func JSON(value any) ([]byte, error) {
	text, err := json.Marshal(value)
	return appendSpelledOut(make([]byte, 0, len(text)), text), err
}

// An escaper is given whole lines of JSON.
type escaper struct {
	out  io.Writer
	text []byte
}

func (e *escaper) Write(line []byte) (int, error) {
	e.text = appendSpelledOut(e.text[:0], line)
	_, err := e.out.Write(e.text)
	return len(line), err
}

// appendSpelledOut escapes the characters that JSON allows in a string and a terminal would obey, such as U+009B.
func appendSpelledOut(out, text []byte) []byte {
	for _, r := range string(text) {
		if r == '\n' || unicode.IsPrint(r) {
			out = utf8.AppendRune(out, r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			out = fmt.Appendf(out, `\u%04x`, unit)
		}
	}
	return out
}
