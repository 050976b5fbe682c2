package store

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"math"
)

// A Cursor is an opaque place in a listing, safe in a URL. "" is the start.
type Cursor string

// ErrCursor means that List did not give out a cursor, or did for another order.
var ErrCursor = errors.New("the cursor is not one from a page in this order; start again without it")

// A position is the last frame of a page, or has no id at a listing's start.
// Frames dated after the horizon are listed last. It is fixed at the start, so
// that a frame whose time comes meanwhile is still listed once.
type position struct{ millis, id, horizon int64 }

const (
	noHorizon   = math.MaxInt64
	cursorBytes = 1 + 8 + 8 // and 8 more for a horizon
)

func (p position) cursor(order Order) Cursor {
	raw := binary.BigEndian.AppendUint64([]byte{byte(order)}, uint64(p.millis))
	raw = binary.BigEndian.AppendUint64(raw, uint64(p.id))
	if order == NewestFirst && p.horizon != noHorizon {
		raw = binary.BigEndian.AppendUint64(raw, uint64(p.horizon))
	}
	return Cursor(base64.RawURLEncoding.EncodeToString(raw))
}

func (c Cursor) position(order Order) (position, error) {
	raw, err := base64.RawURLEncoding.DecodeString(string(c))
	if err != nil || len(raw) < cursorBytes {
		return position{}, ErrCursor
	}
	number := func(at int) int64 { return int64(binary.BigEndian.Uint64(raw[at:])) }
	p := position{millis: number(1), id: number(9), horizon: noHorizon}
	if len(raw) == cursorBytes+8 {
		p.horizon = number(cursorBytes)
	}
	if p.id < 1 || p.cursor(order) != c {
		return position{}, ErrCursor
	}
	return p, nil
}
