package telemetry

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"time"
)

// A Layout is a table of fields that follow each other with no gaps.
type Layout []Item

// An Item is one row of a Layout.
type Item struct {
	field   Field // without its value
	size    int
	value   func(data []byte, bits uint64) any
	derived []Item
}

func integer(size int, signed bool) func(key, label string) Item {
	return func(key, label string) Item {
		return Item{field: Field{Key: key, Label: label}, size: size, value: func(_ []byte, bits uint64) any {
			if unused := 64 - 8*size; signed {
				return int64(bits<<unused) >> unused
			}
			return int64(bits)
		}}
	}
}

// The integers, unsigned and signed, by their bits.
var (
	U8  = integer(1, false)
	U16 = integer(2, false)
	U32 = integer(4, false)
	U48 = integer(6, false)
	I8  = integer(1, true)
	I16 = integer(2, true)
)

// F32 is an IEEE 754 number that is shown with so many decimals.
func F32(key, label string, decimals int) Item {
	field := Field{Key: key, Label: label, Decimals: decimals}
	return Item{field: field, size: 4, value: func(_ []byte, bits uint64) any {
		return float64(math.Float32frombits(uint32(bits)))
	}}
}

// Bytes is shown as hex.
func Bytes(size int, key, label string) Item {
	return Item{
		field: Field{Key: key, Label: label}, size: size,
		value: func(data []byte, _ uint64) any { return Hex(bytes.Clone(data)) },
	}
}

// Skip is bytes that give no field of their own.
func Skip(size int) Item { return Item{size: size} }

// In gives an item its unit.
func (i Item) In(unit string) Item {
	i.field.Unit = unit
	return i
}

// Raw marks a count whose meaning or scale is in doubt.
func (i Item) Raw() Item { return i.In(UnitRaw) }

// Map converts an integer item's value.
func (i Item) Map(convert func(count int64) any) Item {
	value := i.value
	i.value = func(data []byte, bits uint64) any {
		count, _ := value(data, bits).(int64)
		return convert(count)
	}
	return i
}

// Per divides an integer by the counts in one unit, and shows so many decimals.
func (i Item) Per(counts float64, unit string, decimals int) Item {
	i.field.Decimals = decimals
	return i.In(unit).Map(func(count int64) any { return float64(count) / counts })
}

// Since reads an integer as a time: so many ticks after an epoch.
func (i Item) Since(epoch time.Time, tick time.Duration) Item {
	return i.Map(func(count int64) any {
		return time.UnixMilli(epoch.UnixMilli() + count*tick.Milliseconds()).UTC()
	})
}

// With adds fields that are parts of this item's bits. See Flag and Bits.
func (i Item) With(parts ...Item) Item {
	i.derived = append(slices.Clip(i.derived), parts...)
	return i
}

// Flag is one bit of the item that it is given to with With, counted from 0.
func Flag(bit int, key, label string) Item {
	return Bits(bit, 1, key, label).Map(func(count int64) any { return count != 0 })
}

// Bits is a run of bits of the item that it is given to with With.
func Bits(lowest, width int, key, label string) Item {
	return Item{field: Field{Key: key, Label: label}, value: func(_ []byte, bits uint64) any {
		return int64(bits >> lowest & (1<<width - 1))
	}}
}

// Size is the number of bytes that the layout describes.
func (l Layout) Size() (size int) {
	for _, item := range l {
		size += item.size
	}
	return size
}

// Decode reads data, which must be exactly as long as the layout.
func (l Layout) Decode(data []byte, order binary.ByteOrder) ([]Field, error) {
	if err := CheckSize(len(data), l.Size()); err != nil {
		return nil, err
	}
	fields := make([]Field, 0, len(l))
	for i := range l {
		item := &l[i]
		own := data[:item.size]
		data = data[item.size:]
		var bits uint64
		for n := range own {
			if order == binary.LittleEndian {
				n = len(own) - 1 - n
			}
			bits = bits<<8 | uint64(own[n])
		}
		fields = item.appendFields(fields, own, bits)
	}
	return fields, nil
}

func (i *Item) appendFields(fields []Field, data []byte, bits uint64) []Field {
	if i.value != nil {
		fields = append(fields, i.field)
		fields[len(fields)-1].Value = i.value(data, bits)
	}
	for n := range i.derived {
		fields = i.derived[n].appendFields(fields, data, bits)
	}
	return fields
}

// Report decodes data into a report, whose time is that of its first such field.
func (l Layout) Report(satellite, kind string, data []byte, order binary.ByteOrder) ([]Report, error) {
	fields, err := l.Decode(data, order)
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w", satellite, kind, err)
	}
	report := Report{Satellite: satellite, Kind: kind, Fields: fields}
	for _, field := range fields {
		if clock, ok := field.Value.(time.Time); ok && report.Time.IsZero() {
			report.Time = clock
		}
	}
	return []Report{report}, nil
}

// CheckSize says by how much a length is wrong.
func CheckSize(got, want int) error {
	switch {
	case got < want:
		return fmt.Errorf("short by %d of %d bytes", want-got, want)
	case got > want:
		return fmt.Errorf("too long: %d bytes where %d belong", got, want)
	}
	return nil
}
