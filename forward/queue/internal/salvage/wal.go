package salvage

import (
	"bytes"
	"encoding/binary"
	"io"
	"maps"
)

const (
	logHeaderSize   = 32
	frameHeaderSize = 24
	logMagic        = 0x377f0682 // plus one when checksums read big-endian words
)

// writeAheadLog indexes the committed frames of a log. The zero value is empty.
type writeAheadLog struct {
	file     *io.SectionReader
	pageSize int
	offsets  map[int64]int64 // page number to the start of its latest content
	// pages is the size of the database, or 0 if unknown. After a vacuum the
	// file holds stale pages beyond it until the next checkpoint.
	pages int64
}

// readLog accepts the frames that SQLite would: those up to the last commit
// before the first frame with a wrong salt or checksum.
func readLog(file *io.SectionReader) writeAheadLog {
	be := binary.BigEndian
	header := make([]byte, logHeaderSize)
	if _, err := file.ReadAt(header, 0); err != nil || be.Uint32(header)&^1 != logMagic {
		return writeAheadLog{}
	}
	sum := checksum{order: binary.LittleEndian}
	if header[3]&1 == 1 {
		sum.order = be
	}
	sum.add(header[:24])
	log := writeAheadLog{file: file, pageSize: int(be.Uint32(header[8:])), offsets: map[int64]int64{}}
	if !sum.equals(header[24:]) || !validPageSize(log.pageSize) {
		return writeAheadLog{}
	}

	frame := make([]byte, frameHeaderSize+log.pageSize)
	pending := map[int64]int64{}
	unbroken := true
	for at, step := int64(logHeaderSize), int64(len(frame)); at+step <= file.Size(); at += step {
		_, err := file.ReadAt(frame, at)
		ours := err == nil && bytes.Equal(frame[8:16], header[16:24])
		number, pages := int64(be.Uint32(frame)), int64(be.Uint32(frame[4:]))
		sum.add(frame[:8])
		sum.add(frame[frameHeaderSize:])
		unbroken = unbroken && ours && number > 0 && sum.equals(frame[16:])
		switch {
		case unbroken:
			pending[number] = at + frameHeaderSize
			if pages > 0 {
				maps.Copy(log.offsets, pending)
				clear(pending)
				log.pages = pages
			}
		case ours && pages > log.pages:
			// This lost commit may have been checkpointed, so the pages
			// beyond the last known size may be the only copy of its rows.
			log.pages = 0
			return log
		}
	}
	return log
}

// checksum is the running sum that chains the frames of a log.
type checksum struct {
	order         binary.ByteOrder
	first, second uint32
}

func (c *checksum) add(data []byte) {
	for ; len(data) >= 8; data = data[8:] {
		c.first += c.order.Uint32(data) + c.second
		c.second += c.order.Uint32(data[4:]) + c.first
	}
}

func (c *checksum) equals(stored []byte) bool {
	return c.first == binary.BigEndian.Uint32(stored) && c.second == binary.BigEndian.Uint32(stored[4:])
}
