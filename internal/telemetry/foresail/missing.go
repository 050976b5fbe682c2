package foresail

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// leftovers gives each block that is in no complete file to the description
// before it, or else to the one after it. Strays fit neither.
func (a *assembly) leftovers(transfers []*transfer) (blocks map[*described][]block, strays map[*transfer][]block) {
	blocks, strays = map[*described][]block{}, map[*transfer][]block{}
	for _, t := range transfers {
		for _, h := range t.hearings {
			before, next := t.file(h.after), t.file(h.after+1)
			switch {
			case a.borrowed[h.version]:
			case a.wants(before, h.block): // even if used: two files may have a block in common
				blocks[before] = append(blocks[before], h.block)
			case a.used[h.version]:
			case a.wants(next, h.block):
				blocks[next] = append(blocks[next], h.block)
			default:
				strays[t] = append(strays[t], h.block)
			}
		}
	}
	return blocks, strays
}

func (a *assembly) wants(file *described, b block) bool {
	if _, done := a.done[file]; file == nil || done {
		return false
	}
	return slices.ContainsFunc(file.readings(), func(r reading) bool {
		_, fits := r.place(b)
		return fits
	})
}

// incomplete explains a file by the reading that the most blocks fit.
func incomplete(d description, blocks []block) File {
	readings := d.readings()
	if len(readings) == 0 {
		size := binary.BigEndian.Uint32(d.size[:])
		return File{
			Size:    int(min(size, math.MaxInt32)),
			Problem: fmt.Sprintf("its description claims %d bytes, more than a transfer can carry", size),
		}
	}
	var best reading
	var have []int
	for i, r := range readings {
		var numbers []int
		for _, b := range blocks {
			if place, fits := r.place(b); fits {
				numbers = append(numbers, place+r.first)
			}
		}
		if numbers = distinct(numbers); i == 0 || len(numbers) > len(have) {
			best, have = r, numbers
		}
	}
	file := File{Size: best.size, Missing: gaps(have, best.first, best.first+best.blocks())}
	if file.Missing == "" {
		file.Problem = "its CRC-32 does not agree: a block is damaged or belongs to another file"
	} else {
		file.Problem = fmt.Sprintf("%d of %s missing, counting from %d",
			best.blocks()-len(have), plural(best.blocks(), "block"), best.first)
	}
	return file
}

// undescribed lists the gaps below the highest block, in the byte order that
// makes the file shortest.
func undescribed(blocks []block) File {
	var have []int
	for _, order := range orders {
		var numbers []int
		for _, b := range blocks {
			numbers = append(numbers, int(order.Uint16(b.number[:])))
		}
		if have == nil || slices.Max(numbers) < slices.Max(have) {
			have = distinct(numbers)
		}
	}
	return File{
		Size: -1, Missing: gaps(have, 0, slices.Max(have)),
		Problem: plural(len(have), "block") + " heard, but no description that fits: name, size and CRC are unknown",
	}
}

func distinct(numbers []int) []int {
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

// gaps lists the numbers from next to before end that are not in the sorted have.
func gaps(have []int, next, end int) string {
	var ranges []string
	for _, n := range append(slices.Clip(have), end) {
		if n == next+1 {
			ranges = append(ranges, strconv.Itoa(next))
		} else if n > next {
			ranges = append(ranges, fmt.Sprintf("%d-%d", next, n-1))
		}
		next = n + 1
	}
	return strings.Join(ranges, ", ")
}
