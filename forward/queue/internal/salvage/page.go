package salvage

import (
	"encoding/binary"
	"iter"
	"slices"
)

// The kinds of b-tree page that hold records.
const (
	indexInterior = 2
	indexLeaf     = 10
	tableLeaf     = 13
)

const (
	leafHeaderSize = 8
	linkSize       = 4       // a page number
	maxPayload     = 4 << 20 // far above any row of the queue; bounds what noise can allocate
)

// rows yields the rows of a page, which it reads into buffer.
//
// Other kinds of page yield nothing, wherever they lie. A pointer map starts
// with 2 only for a free page, whose parent of zero reads as a count of no
// cells. Overflow and freelist pages start with a page number, whose first
// byte is below 2 in any file of fewer than 33 million pages.
func (p pager) rows(number int64, buffer []byte) iter.Seq[Row] {
	return func(yield func(Row) bool) {
		page, start := p.read(number, buffer), 0
		if number == 1 {
			start = fileHeaderSize
		}
		if len(page) < start+leafHeaderSize {
			return
		}
		kind, pointers := page[start], start+leafHeaderSize
		switch kind {
		case indexInterior:
			pointers += linkSize
		case indexLeaf, tableLeaf:
		default:
			return
		}
		end := pointers + 2*int(binary.BigEndian.Uint16(page[start+3:]))
		if end > len(page) {
			return
		}
		offsets := make([]int, 0, (end-pointers)/2)
		for at := pointers; at < end; at += 2 {
			if offset := int(binary.BigEndian.Uint16(page[at:])); offset >= end && offset < len(page) {
				offsets = append(offsets, offset)
			}
		}
		slices.Sort(offsets)
		for _, offset := range slices.Compact(offsets) {
			if row, ok := p.cell(kind, page[offset:]); ok && !yield(row) {
				return
			}
		}
	}
}

func (p pager) cell(kind byte, data []byte) (Row, bool) {
	if kind == indexInterior {
		data = data[min(linkSize, len(data)):]
	}
	size, data, ok := varint(data)
	if !ok || size < 0 || size > maxPayload {
		return Row{}, false
	}
	row := Row{Table: kind == tableLeaf}
	if row.Table {
		if row.ID, data, ok = varint(data); !ok {
			return Row{}, false
		}
	}
	payload, ok := p.payload(data, int(size), p.localSize(int(size), row.Table))
	if !ok {
		return Row{}, false
	}
	row.Values, ok = record(payload)
	return row, ok
}

// localSize says how much of a payload SQLite keeps on the b-tree page.
func (p pager) localSize(size int, table bool) int {
	least, most := (p.usable-12)*32/255-23, (p.usable-12)*64/255-23
	if table {
		most = p.usable - 35
	}
	if size <= most {
		return size
	}
	if local := least + (size-least)%(p.usable-linkSize); local <= most {
		return local
	}
	return least
}

// payload joins the local part of a cell to its overflow chain, which must end
// exactly where the payload does. Memory grows only with pages really read.
func (p pager) payload(data []byte, size, local int) ([]byte, bool) {
	if local == size {
		return data[:min(size, len(data))], size <= len(data)
	}
	if len(data) < local+linkSize {
		return nil, false
	}
	payload, next := slices.Clone(data[:local]), binary.BigEndian.Uint32(data[local:])
	buffer, seen := make([]byte, p.usable), map[uint32]bool{}
	for len(payload) < size {
		want := linkSize + min(size-len(payload), p.usable-linkSize)
		page := p.read(int64(next), buffer[:want])
		if len(page) < want || seen[next] {
			return nil, false
		}
		seen[next] = true
		payload, next = append(payload, page[linkSize:]...), binary.BigEndian.Uint32(page)
	}
	return payload, next == 0
}
