package interp

import (
	"bytes"
	"io"
	"math"
	"math/big"
	"math/bits"

	ks "github.com/kaitai-io/kaitai_struct_go_runtime/kaitai"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/ksy"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

// A stream is Kaitai's own, over bytes in memory. Runs of bytes are cut from
// data, since the runtime would allocate whatever size a frame asked for.
type stream struct {
	ks.Stream
	reader bytes.Reader
	data   []byte
}

func (m *Machine) newStream(data []byte) *stream {
	s := &m.streams.take(1)[0]
	s.data, s.ReadSeeker = data, &s.reader
	s.reader.Reset(data)
	return s
}

func (s *stream) pos() int { return len(s.data) - s.reader.Len() }

func (s *stream) rest() []byte { return s.data[s.pos():] }

func (s *stream) atEnd() bool {
	if s.reader.Len() > 0 {
		return false
	}
	end, _ := s.EOF() // Only the runtime knows whether bits are left. Memory cannot fail.
	return end
}

// seek drops what is left of a byte whose bits were being read.
func (s *stream) seek(pos int64) {
	s.AlignToByte()
	_, _ = s.reader.Seek(pos, io.SeekStart) // It fails only below zero.
}

func (s *stream) take(n int64) ([]byte, error) {
	rest := s.rest()
	if n > int64(len(rest)) {
		return nil, ErrShort
	}
	s.seek(int64(s.pos()) + n)
	return rest[:n], nil
}

// number reads a number of whole bytes.
func (s *stream) number(r *ksy.Reading, order ksy.Order) (value.Value, error) {
	data, err := s.take(int64(r.Width))
	return numberOf(data, r, order), err
}

func numberOf(data []byte, r *ksy.Reading, order ksy.Order) value.Value {
	var n uint64
	for _, b := range data {
		n = n<<8 | uint64(b)
	}
	spare := 64 - 8*r.Width
	if order == ksy.LittleEndian {
		n = bits.ReverseBytes64(n) >> spare
	}
	switch {
	case r.Form == ksy.Unsigned:
		return value.OfUint(n)
	case r.Form == ksy.Signed:
		return value.OfInt(int64(n<<spare) >> spare)
	case r.Width == 4:
		return value.OfFloat(float64(math.Float32frombits(uint32(n))))
	}
	return value.OfFloat(math.Float64frombits(n))
}

func (s *stream) bitField(width int, order ksy.Order) (value.Value, error) {
	if width > 64 {
		return s.wideBitField(width, order)
	}
	n, err := s.bits(width, order)
	if width == 1 {
		return value.OfBool(n != 0), err
	}
	return value.OfUint(n), err
}

func (s *stream) wideBitField(width int, order ksy.Order) (value.Value, error) {
	whole, part := new(big.Int), new(big.Int)
	for done := 0; done < width; done += 64 {
		count := min(64, width-done)
		n, err := s.bits(count, order)
		if err != nil {
			return value.Value{}, err
		}
		shift := width - done - count
		if order == ksy.LittleEndian {
			shift = done
		}
		whole.Or(whole, part.Lsh(part.SetUint64(n), uint(shift)))
	}
	return value.OfBig(whole), nil
}

func (s *stream) bits(count int, order ksy.Order) (n uint64, err error) {
	if order == ksy.LittleEndian {
		n, err = s.ReadBitsIntLe(count)
	} else {
		n, err = s.ReadBitsIntBe(count)
	}
	if err != nil {
		return 0, ErrShort
	}
	return n, nil
}

// cut splits data at a terminator that lies on a multiple of its own length.
func cut(data, terminator []byte) (before []byte, found bool) {
	if len(terminator) == 0 {
		return data, false
	}
	before = ks.BytesTerminateMulti(data, terminator, false)
	return before, len(before) < len(data)
}
