package salvage

import (
	"bytes"
	"encoding/binary"
	"io"
	"maps"
	"slices"
)

const (
	minPageSize    = 512
	maxPageSize    = 65536
	minUsable      = 480
	fileHeaderSize = 100
	sampleBytes    = 1 << 20 // how much of the file settles a dispute over the layout
)

func validPageSize(size int) bool {
	return size >= minPageSize && size <= maxPageSize && size&(size-1) == 0
}

// pager gives the latest committed version of each page.
type pager struct {
	main   *io.SectionReader
	log    writeAheadLog
	size   int // bytes in a page
	usable int // of those, the ones not reserved for extensions
}

// newPager chooses between the header's layout and the fallback. A header can
// be wrong and still look right, so the one that yields more rows wins.
func newPager(main *io.SectionReader, log writeAheadLog, fallback int) pager {
	if len(log.offsets) > 0 {
		fallback = log.pageSize // It is under a checksum.
	}
	plain := pager{main: main, log: log, size: fallback, usable: fallback}
	header := plain.read(1, make([]byte, fileHeaderSize))
	if len(header) < fileHeaderSize || !bytes.HasPrefix(header, []byte("SQLite format 3\x00")) {
		return plain
	}
	stated := plain
	if stated.size = int(binary.BigEndian.Uint16(header[16:])); stated.size == 1 {
		stated.size = maxPageSize
	}
	stated.usable = stated.size - int(header[20])
	switch {
	case !validPageSize(stated.size), stated.usable < minUsable,
		stated.size != plain.size && len(log.offsets) > 0,
		stated.size == plain.size && stated.usable == plain.usable,
		stated.sample() <= plain.sample():
		return plain
	}
	return stated
}

// sample counts the rows near the start of the file.
func (p pager) sample() (count int) {
	buffer := make([]byte, p.usable)
	for number := range int64(sampleBytes / p.size) {
		for range p.rows(number+1, buffer) {
			count++
		}
	}
	return count
}

// read returns as much of the start of a page as fits buffer and can be read.
func (p pager) read(number int64, buffer []byte) []byte {
	if number < 1 || p.log.pages > 0 && number > p.log.pages {
		return nil
	}
	from, offset := p.main, (number-1)*int64(p.size)
	if logged, ok := p.log.offsets[number]; ok {
		from, offset = p.log.file, logged
	}
	n, _ := from.ReadAt(buffer, offset) // A bad sector costs only the cells that lie past it.
	return buffer[:n]
}

// numbers yields, in order, the pages that are in the file or in the log.
func (p pager) numbers(yield func(int64) bool) {
	inFile := (p.main.Size() + int64(p.size) - 1) / int64(p.size)
	for number := range inFile {
		if !yield(number + 1) {
			return
		}
	}
	for _, number := range slices.Sorted(maps.Keys(p.log.offsets)) {
		if number > inFile && !yield(number) {
			return
		}
	}
}

func (p pager) scan(each func(Row) error) error {
	buffer := make([]byte, p.usable)
	for number := range p.numbers {
		for row := range p.rows(number, buffer) {
			if err := each(row); err != nil {
				return err
			}
		}
	}
	return nil
}
