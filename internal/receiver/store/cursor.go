package store

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
)

// A Cursor is an opaque place in a listing, safe in a URL. "" is the start.
type Cursor string

// ErrCursor means that List did not give out a cursor, or did for another order.
var ErrCursor = errors.New("the cursor is not one from a page in this order; start again without it")

// A position is the last frame of a page.
type position struct{ millis, id int64 }

const cursorBytes = 1 + 8 + 8

func (p position) cursor(order Order) Cursor {
	raw := binary.BigEndian.AppendUint64([]byte{byte(order)}, uint64(p.millis))
	return Cursor(base64.RawURLEncoding.EncodeToString(binary.BigEndian.AppendUint64(raw, uint64(p.id))))
}

func (c Cursor) position(order Order) (position, error) {
	raw, err := base64.RawURLEncoding.DecodeString(string(c))
	if err != nil || len(raw) != cursorBytes {
		return position{}, ErrCursor
	}
	p := position{millis: int64(binary.BigEndian.Uint64(raw[1:])), id: int64(binary.BigEndian.Uint64(raw[9:]))}
	if p.id < 1 || p.cursor(order) != c {
		return position{}, ErrCursor
	}
	return p, nil
}
