package elements

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/sidsd/sidsd/internal/support/escape"
)

// readXML reads the leaves of each omm element, wherever they are nested.
func (r *results) readXML(text string) {
	decoder := xml.NewDecoder(strings.NewReader(strings.ToValidUTF8(text, string(utf8.RuneError))))
	// The text is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, in io.Reader) (io.Reader, error) { return in, nil }
	decoder.Strict = false // A bare "&" in one name must not spoil the file.
	var (
		rec     *record
		value   []byte
		count   int
		hasRoot bool
	)
	for {
		token, err := decoder.Token()
		if err != nil {
			at, _ := decoder.InputPos()
			switch atEnd := errors.Is(err, io.EOF); {
			case atEnd && hasRoot:
			case atEnd, strings.Contains(err.Error(), "unexpected EOF"): // encoding/xml has no value for it.
				r.skip(fmt.Errorf("line %d: %w", at, ErrTruncated))
			default:
				r.skip(fmt.Errorf("reading stops at broken XML (%s); %s", escape.Printable(err.Error(), 100), useOriginal))
			}
			return
		}
		switch token := token.(type) {
		case xml.StartElement:
			hasRoot, value = true, value[:0]
			if keyword(token.Name.Local) == "OMM" {
				count++
				rec = newRecord("record", count)
			}
		case xml.CharData:
			value = append(value, token...)
		case xml.EndElement:
			switch key := keyword(token.Name.Local); {
			case rec == nil:
			case key == "OMM":
				r.add(rec.omm())
				rec = nil
			default:
				rec.put(key, string(value))
			}
			value = value[:0]
		}
	}
}
