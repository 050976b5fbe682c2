package capture

import (
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/sidsd/sidsd/kiss"
)

var (
	errMangled = errors.New("a spreadsheet turned the hex into a number; " +
		"use the original file, or import the column as text")

	mangled = regexp.MustCompile(`(?i)\d[.,]?\d*E\+\d+`)
	// hexRun tells a damaged first row from a title.
	hexRun = regexp.MustCompile(`(?i)[0-9a-f]{10}|([0-9a-f]{2} ){4}|\dE\+\d|^[0-9a-f]*\d[0-9a-f]*$`)
)

// appendHex takes one run of digits, or single bytes with spaces between.
// Other groupings are refused, since they hide offsets and swapped bytes.
func appendHex(dst []byte, text string) ([]byte, error) {
	groups := strings.Fields(text)
	if len(groups) == 0 {
		return dst, kiss.ErrEmpty
	}
	for _, group := range groups {
		if len(group) > 2 && group[0] == '0' && group[1]|0x20 == 'x' {
			group = group[2:]
		}
		var err error
		if dst, err = hex.AppendDecode(dst, []byte(group)); err != nil || len(groups) > 1 && len(group) != 2 {
			if len(text) < 32 && mangled.MatchString(text) {
				return dst, errMangled
			}
			return dst, fmt.Errorf("%.24q is not whole bytes in hex; mend it from the original, or delete it", text)
		}
	}
	return dst, nil
}

// frameHex decodes a whole frame over the previous one.
func frameHex(previous []byte, text string) ([]byte, error) {
	data, err := appendHex(previous[:0], text)
	if err == nil && len(data) > kiss.MaxFrame {
		err = kiss.ErrTooLong
	}
	return data, err
}

// surelyHex reports whether valid hex is more than a number or a word.
func surelyHex(text string) bool {
	letters, digits := strings.ContainsAny(text, "abcdefABCDEF"), strings.ContainsAny(text, "0123456789")
	return len(text) >= 20 ||
		letters && (digits && len(text) >= 4 || text == strings.ToUpper(text) && len(text) >= 6) ||
		len(text) >= 6 && text[0] == '0'
}

// stripLine strips a comment, and what a spreadsheet puts around a lone cell.
func stripLine(line string) string {
	line, _, _ = strings.Cut(line, "#")
	return strings.Trim(line, " \t\"',;|")
}

func looksLikeHexLines(sample []string) bool {
	var good, other int
	sure := false
	for _, line := range sample {
		line = stripLine(line)
		if _, err := appendHex(nil, line); err == nil {
			good++
			sure = sure || surelyHex(line)
		} else {
			other++
		}
	}
	return sure && other <= good+1
}

func newHexLines() parser {
	var data []byte
	started := false
	return func(line string) (frame Frame, err error) {
		line = stripLine(line)
		data, err = frameHex(data, line)
		if err != nil && !started && !hexRun.MatchString(line) {
			return frame, errHeading
		}
		started, frame.Data = true, data
		return frame, err
	}
}
