package textfile

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func TestEveryWayOfSavingReadsTheSame(t *testing.T) {
	for name, saved := range map[string]string{
		"plain":         "a°\nb\n",
		"BOM":           "\xEF\xBB\xBFa°\nb\n",
		"CRLF":          "a°\r\nb\r\n",
		"CR":            "a°\rb\r",
		"UTF-16 LE BOM": "\xFF\xFEa\x00\xB0\x00\r\x00\n\x00b\x00\n\x00",
		"UTF-16 BE BOM": "\xFE\xFF\x00a\x00\xB0\x00\n\x00b\x00\n",
	} {
		got, err := io.ReadAll(NewReader(iotest.OneByteReader(strings.NewReader(saved))))
		if err != nil || string(got) != "a°\nb\n" {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
	for _, unmarked := range []string{"a\x00b\x00", "\x00a\x00b"} {
		if got := Decode([]byte(unmarked)); string(got) != "ab" {
			t.Errorf("%q: got %q", unmarked, got)
		}
	}
}
