package value

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
)

// An Encoding turns bytes into text.
type Encoding struct {
	Unit int // the bytes in a code unit, and so in the zero that ends a strz

	name  string
	ascii bool
	table encoding.Encoding // nil for ASCII and UTF-8
}

// FindEncoding looks an encoding up by any of its usual spellings.
func FindEncoding(name string) (*Encoding, error) {
	e := &Encoding{Unit: 1, name: name}
	bare := strings.ReplaceAll(strings.ReplaceAll(strings.ToLower(name), "-", ""), "_", "")
	switch bare {
	case "ascii", "usascii":
		e.ascii = true
	case "utf8":
	case "utf16":
		e.Unit, e.table = 2, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case "utf16le":
		e.Unit, e.table = 2, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case "utf16be":
		e.Unit, e.table = 2, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case "latin1", "iso88591": // htmlindex would give Windows-1252.
		e.table = charmap.ISO8859_1
	case "ibm437", "cp437":
		e.table = charmap.CodePage437
	default:
		var err error
		if e.table, err = htmlindex.Get(name); err != nil {
			return nil, fmt.Errorf("unknown encoding %q; try ASCII, UTF-8 or ISO-8859-1", name)
		}
	}
	return e, nil
}

// Decode refuses bytes that are not text in the encoding. Definitions rely on
// that to turn away frames of another kind.
func (e *Encoding) Decode(data []byte) (Value, error) {
	text := data
	var sound bool
	switch {
	case e.ascii:
		sound = !slices.ContainsFunc(data, func(b byte) bool { return b >= utf8.RuneSelf })
	case e.table == nil:
		sound = utf8.Valid(data)
	default:
		// The tables put U+FFFD for what they cannot read, and report nothing.
		var err error
		text, err = e.table.NewDecoder().Bytes(data)
		sound = err == nil && !bytes.ContainsRune(text, utf8.RuneError)
	}
	if !sound {
		return Value{}, fmt.Errorf("the bytes are not %s text", e.name)
	}
	return OfStr(string(text)), nil
}
