package decode

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/telemetry/wod"
	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/kiss/capture"
)

// ParseHex reads bytes as people paste them: in either case, perhaps with 0x,
// and with white space, colons or commas between them.
func ParseHex(text string) (data []byte, err error) {
	for group := range strings.FieldsFuncSeq(text, func(r rune) bool {
		return unicode.IsSpace(r) || r == ':' || r == ','
	}) {
		digits := strings.TrimPrefix(strings.ToLower(group), "0x")
		switch data, err = hex.AppendDecode(data, []byte(digits)); {
		case errors.Is(err, hex.ErrLength):
			return nil, fmt.Errorf("%q has an odd number of digits; each byte takes two", escape.Printable(group, 24))
		case err != nil:
			return nil, fmt.Errorf("%q is not hex; use only 0-9 and A-F", escape.Printable(group, 24))
		}
	}
	if len(data) == 0 {
		return nil, errors.New(`it holds no bytes; write them like "88 88 60 AA"`)
	}
	return data, nil
}

func (p *pass) readHex(name string, data []byte) error {
	const delimiter = 0xC0
	if !p.OnlyFrames && wod.IsFile(data[:min(len(data), headSize)]) {
		return p.readWOD(name, bytes.NewReader(data))
	}
	if bytes.HasPrefix(data, []byte{delimiter}) && bytes.HasSuffix(data, []byte{delimiter}) {
		before := p.summary.Frames
		if err := p.readKISS(name, data); err != nil || p.summary.Frames > before {
			return err
		}
	}
	return p.frame(name, name, &capture.Frame{Frame: kiss.Frame{Data: data}})
}

func (p *pass) readKISS(name string, data []byte) (err error) {
	for decoder := kiss.NewDecoder(bytes.NewReader(data)); err == nil; {
		var frame kiss.Frame
		var damage *kiss.DamageError
		switch frame, err = decoder.Next(); {
		case errors.Is(err, io.EOF):
			return nil
		case errors.As(err, &damage):
			err = p.damaged(place(name, 0, damage.Offset), damage.Err)
		case err == nil:
			err = p.frame(name, place(name, 0, frame.Offset), &capture.Frame{Frame: frame})
		}
	}
	return err
}
