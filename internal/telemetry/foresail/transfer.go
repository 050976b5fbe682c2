package foresail

import (
	"encoding/binary"
	"fmt"
	"strings"

	tm "github.com/sidsd/sidsd/internal/telemetry"
)

const (
	blockSize   = 160
	maxFileSize = blockSize << 16
)

// No real file message has been seen. Big-endian is likeliest, so reports read
// them so and mark them raw; Files tries both orders against the CRC.
var (
	descriptionStart = tm.Layout{
		tm.U8("transfer_index", "Transfer"),
		tm.U32("file_size_raw", "File size (byte order in doubt)").Raw(),
		tm.Bytes(4, "file_crc_hex", "File CRC-32"),
	}
	blockStart = tm.Layout{
		tm.U8("transfer_index", "Transfer"),
		tm.U16("block_raw", "Block (byte order in doubt)").Raw(),
	}
	orders = []binary.ByteOrder{binary.BigEndian, binary.LittleEndian}
)

// A description is what a transfer says of its file, with the numbers as sent.
type description struct {
	size, crc [4]byte
	name      string
}

func parseDescription(data []byte) (description, error) {
	start := descriptionStart.Size()
	if len(data) < start {
		return description{}, tm.CheckSize(len(data), start)
	}
	name, _, _ := strings.Cut(string(data[start:]), "\x00")
	return description{size: [4]byte(data[1:]), crc: [4]byte(data[5:]), name: name}, nil
}

// A block is a piece of a file, with its number as sent.
type block struct {
	number [2]byte
	data   string
}

func parseBlock(data []byte) (block, error) {
	start := blockStart.Size()
	if len(data) < start {
		return block{}, tm.CheckSize(len(data), start)
	}
	if size := len(data) - start; size > blockSize {
		return block{}, fmt.Errorf("%d bytes in a block, which holds at most %d", size, blockSize)
	}
	return block{number: [2]byte(data[1:]), data: string(data[start:])}, nil
}

func (r *report) addDescription(data []byte) error {
	d, err := parseDescription(data)
	if err == nil {
		_, err = r.addStart(descriptionStart, data)
		r.add("file_name", "File name", d.name)
	}
	return err
}

func (r *report) addBlock(data []byte) error {
	_, err := parseBlock(data)
	if err == nil {
		data, err = r.addStart(blockStart, data)
		r.addHex("data_hex", "Data", data)
	}
	return err
}

// A reading is one answer to the doubts about a file's messages.
type reading struct {
	size        int
	crc         uint32
	numberOrder binary.ByteOrder
	first       int // the first block's number
}

// readings gives those with a size that blocks can reach, likeliest first.
func (d description) readings() (all []reading) {
	for i, order := range orders {
		size := order.Uint32(d.size[:])
		if size > maxFileSize {
			continue
		}
		for _, numberOrder := range []binary.ByteOrder{order, orders[1-i]} {
			for first := range 2 {
				all = append(all, reading{int(size), order.Uint32(d.crc[:]), numberOrder, first})
			}
		}
	}
	return all
}

func (r reading) blocks() int { return (r.size + blockSize - 1) / blockSize }

// place gives a block's position from 0, if it has the right length for it.
func (r reading) place(b block) (int, bool) {
	n := int(r.numberOrder.Uint16(b.number[:])) - r.first
	return n, n >= 0 && n < r.blocks() && len(b.data) == min(blockSize, r.size-n*blockSize)
}
