// Package textfile reads text the way people's editors and spreadsheets save it.
package textfile

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Decode returns data as NewReader would read it.
func Decode(data []byte) []byte {
	// Neither a byte slice nor the decoders, which substitute U+FFFD, can fail.
	text, _ := io.ReadAll(NewReader(bytes.NewReader(data)))
	return text
}

// NewReader converts UTF-16, with or without a byte-order mark, to UTF-8,
// drops a byte-order mark, and turns CRLF and CR into LF. Bytes of a legacy
// code page pass through unchanged.
func NewReader(r io.Reader) io.Reader {
	in := bufio.NewReader(r)
	head, _ := in.Peek(4) // A read error comes again from the first Read.
	var text io.Reader = in
	switch {
	case bytes.HasPrefix(head, []byte("\xEF\xBB\xBF")):
		_, _ = in.Discard(3)
	case bytes.HasPrefix(head, []byte("\xFF\xFE")), asciiPairs(head, 0):
		text = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(in)
	case bytes.HasPrefix(head, []byte("\xFE\xFF")), asciiPairs(head, 1):
		text = unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(in)
	}
	return transform.NewReader(text, &lineEnds{})
}

// asciiPairs reports whether head is two ASCII characters in UTF-16, with the
// significant byte of each at the given offset.
func asciiPairs(head []byte, low int) bool {
	ascii := func(pair []byte) bool { return pair[1-low] == 0 && pair[low] != 0 && pair[low] < 0x80 }
	return len(head) == 4 && ascii(head[:2]) && ascii(head[2:])
}

type lineEnds struct{ afterCR bool }

func (l *lineEnds) Reset() { l.afterCR = false }

func (l *lineEnds) Transform(dst, src []byte, _ bool) (written, read int, err error) {
	for ; read < len(src); read++ {
		if written == len(dst) {
			return written, read, transform.ErrShortDst
		}
		b := src[read]
		secondOfCRLF := b == '\n' && l.afterCR
		if l.afterCR = b == '\r'; l.afterCR {
			b = '\n'
		}
		if !secondOfCRLF {
			dst[written] = b
			written++
		}
	}
	return written, read, nil
}
