package elements

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/sidsd/sidsd/internal/support/escape"
)

// readXML reads the leaves of each omm element, wherever they are nested.
func (r *results) readXML(text string) {
	input := &window{text: strings.ToValidUTF8(text, "?")}
	decoder := xml.NewDecoder(input)
	// The text is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, in io.Reader) (io.Reader, error) { return in, nil }
	decoder.Strict = false // A bare "&" in one name must not spoil the file.
	var (
		rec                  *record
		value                []byte
		count, depth, tokens int
		hasRoot              bool
	)
	for ; !r.full(); tokens++ {
		if depth > maxDepth || tokens > maxTokens {
			r.skip(errors.New("reading stops at XML with too many tags or levels; " + notElements))
			return
		}
		input.moveTo(decoder.InputOffset())
		token, err := decoder.Token()
		if err != nil {
			at, _ := decoder.InputPos()
			switch atEnd := errors.Is(err, io.EOF); {
			case atEnd && hasRoot:
			case atEnd, strings.Contains(err.Error(), "unexpected EOF"): // encoding/xml has no value for it.
				r.skip(fmt.Errorf("line %d: %w", at, ErrTruncated))
			case errors.Is(err, errLongPiece):
				r.skip(fmt.Errorf("reading stops on line %d at a tag or text that %w", at, err))
			default:
				r.skip(fmt.Errorf("reading stops at broken XML (%s); %s",
					escape.Printable(err.Error(), 100), useOriginal))
			}
			return
		}
		switch token := token.(type) {
		case xml.StartElement:
			hasRoot, value = true, value[:0]
			depth, tokens = depth+1, tokens+len(token.Attr)
			if keyword(token.Name.Local) == "OMM" {
				count++
				rec = newRecord("record", count)
			}
		case xml.CharData:
			if len(value) <= maxPiece {
				value = append(value, token...)
			}
		case xml.EndElement:
			depth--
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
