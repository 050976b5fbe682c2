package foresail

import (
	"cmp"
	"hash/crc32"
	"slices"
)

// maxCombinations bounds the search among conflicting blocks: each try is one
// more chance in 2^32 that a wrong file has the right CRC.
const maxCombinations = 4096

// An assembly is one attempt to complete every file.
type assembly struct {
	done     map[*described]File
	contents map[[2]uint32][]byte // by size and CRC
	used     map[*version]bool    // by a complete file
	borrowed map[*version]bool    // used, but never heard under that file's description
	// room is the bytes that may still be built. Without it, many short
	// descriptions could each make a large file from the same blocks.
	room int64
}

func assemble(f *Files) *assembly {
	a := &assembly{
		done: map[*described]File{}, contents: map[[2]uint32][]byte{},
		used: map[*version]bool{}, borrowed: map[*version]bool{}, room: 4 * f.received,
	}
	// The second round has fewer conflicts, as it sets aside the blocks of the
	// files that were completed before.
	for _, unusedFirst := range []bool{false, true} {
		for _, file := range f.files {
			if _, done := a.done[file]; !done {
				a.complete(file, unusedFirst)
			}
		}
	}
	return a
}

func (a *assembly) complete(file *described, unusedFirst bool) {
	for _, r := range file.readings() {
		candidates := file.candidates(r)
		if unusedFirst {
			candidates = a.preferUnused(candidates)
		}
		if chosen, ok := search(r, candidates); ok {
			a.build(file, r, chosen, candidates)
			return
		}
	}
}

// A candidate is a block that was heard, and that fits a place in a file.
type candidate struct {
	hearing
	place int
	own   bool   // heard under the file's description
	term  uint32 // its part of the file's CRC
}

// candidates are in the order heard.
func (d *described) candidates(r reading) (all []candidate) {
	for _, t := range d.transfers {
		for _, h := range t.hearings {
			if place, fits := r.place(h.block); fits {
				all = append(all, candidate{hearing: h, place: place, own: t.file(h.after) == d})
			}
		}
	}
	slices.SortFunc(all, func(a, b candidate) int { return cmp.Compare(a.at, b.at) })
	return all
}

func (a *assembly) preferUnused(candidates []candidate) []candidate {
	hasUnused := map[int]bool{}
	for _, c := range candidates {
		hasUnused[c.place] = hasUnused[c.place] || !a.used[c.version]
	}
	return slices.DeleteFunc(candidates, func(c candidate) bool { return a.used[c.version] && hasUnused[c.place] })
}

// search picks a candidate for each place so that the file has the right CRC.
func search(r reading, candidates []candidate) ([]candidate, bool) {
	if len(candidates) < r.blocks() {
		return nil, false
	}
	weights := crcWeights(r.size)
	chosen := make([]candidate, r.blocks())
	var crc uint32
	choose := func(c candidate) bool {
		crc ^= chosen[c.place].term ^ c.term
		chosen[c.place] = c
		return crc == r.crc
	}
	options := make([][]candidate, r.blocks())
	seen := map[*version]bool{}
	for i := range candidates {
		c := &candidates[i]
		c.term = multiply(c.crc, weights[c.place])
		choose(*c)
		if !seen[c.version] {
			seen[c.version] = true
			options[c.place] = append(options[c.place], *c)
		}
	}
	if slices.ContainsFunc(options, func(o []candidate) bool { return o == nil }) {
		return nil, false
	}
	if crc == r.crc {
		return chosen, true
	}

	// Files that share an index follow each other in time. So try, for every
	// moment, the first blocks after it, and then the last blocks before it.
	for _, c := range slices.Backward(candidates) {
		if choose(c) {
			return chosen, true
		}
	}
	if slices.ContainsFunc(candidates, choose) {
		return chosen, true
	}

	// Count through the combinations, like an odometer.
	options = slices.DeleteFunc(options, func(o []candidate) bool { return len(o) == 1 })
	for _, o := range options {
		choose(o[0])
	}
	digits := make([]int, len(options))
	for range maxCombinations {
		if crc == r.crc {
			break
		}
		i := 0
		for ; i < len(options); i++ {
			digits[i] = (digits[i] + 1) % len(options[i])
			if choose(options[i][digits[i]]); digits[i] != 0 {
				break
			}
		}
		if i == len(options) {
			break
		}
	}
	return chosen, crc == r.crc
}

func (a *assembly) build(file *described, r reading, chosen, candidates []candidate) {
	key := [2]uint32{uint32(r.size), r.crc}
	data, shared := a.contents[key]
	for i := 0; shared && i < len(chosen); i++ {
		shared = string(data[i*blockSize:][:len(chosen[i].data)]) == chosen[i].data
	}
	if !shared {
		if int64(r.size) > a.room {
			a.done[file] = File{Size: r.size, Problem: "its blocks already make up too many other files"}
			return
		}
		a.room -= int64(r.size)
		data = make([]byte, 0, r.size)
		for _, c := range chosen {
			data = append(data, c.data...)
		}
		a.contents[key] = data
	}
	a.done[file] = File{Size: r.size, Complete: true, Data: data}

	own := map[*version]bool{}
	for _, c := range candidates {
		own[c.version] = own[c.version] || c.own
	}
	for _, c := range chosen {
		a.used[c.version] = true
		a.borrowed[c.version] = a.borrowed[c.version] || !own[c.version]
	}
	// The same block may also have come under another transfer index.
	for _, c := range candidates {
		if c.block == chosen[c.place].block {
			a.used[c.version] = true
		}
	}
}

func checksum(data string) uint32 { return crc32.ChecksumIEEE([]byte(data)) }

// crcWeights lets a block be swapped without reading the file again: a file's
// CRC is the XOR of each block's CRC times x to the number of bits after it.
func crcWeights(size int) []uint32 {
	const one, x8 = 1 << 31, 1 << 23 // a CRC's bits run from x^0 down
	var power [blockSize + 1]uint32
	power[0] = one
	for n := range blockSize {
		power[n+1] = multiply(power[n], x8)
	}
	weights := make([]uint32, reading{size: size}.blocks())
	weight := uint32(one)
	for n := len(weights) - 1; n >= 0; n-- {
		weights[n] = weight
		weight = multiply(weight, power[min(blockSize, size-n*blockSize)])
	}
	return weights
}

// multiply multiplies polynomials modulo the CRC's.
func multiply(a, b uint32) (product uint32) {
	for ; a != 0; a <<= 1 {
		product ^= (a >> 31) * b
		b = b>>1 ^ (b&1)*crc32.IEEE
	}
	return product
}
