package foresail

import (
	"fmt"
	"slices"
)

// A File is a downlinked file, or what is known of one.
type File struct {
	// Name is one path element that is safe on any system, made from the name on
	// the air. No other file of the same call of All has it, in either case.
	Name string
	// Size is in bytes. It is -1 if the description was not heard, and at most
	// math.MaxInt32.
	Size int
	// Complete is set only when the size and the CRC agree with the description.
	Complete bool
	// Missing lists block numbers as ranges, such as "3, 7-9".
	Missing string
	// Problem says why the file is not complete.
	Problem string
	// Data is set only when Complete. Files with the same contents may share it.
	Data []byte
}

// Files puts files together from frames in any order. Its memory is in
// proportion to the bytes added. The zero value is ready for one goroutine.
type Files struct {
	files     []*described // in the order first heard
	byContent map[fileKey]*described
	transfers map[transferKey]*transfer
	order     []*transfer // in the order first heard
	heard     int         // blocks, which serves as the clock
	received  int64       // bytes of blocks
}

type fileKey struct {
	gen *generation
	description
}

type transferKey struct {
	gen   *generation
	index byte
}

// A described file may be sent again under another transfer index.
type described struct {
	description
	transfers []*transfer
}

// A transfer is all that was heard under one index, which later files reuse.
type transfer struct {
	index    byte
	versions map[block]*version
	hearings []hearing
	files    []*described // each time that the description changed
}

// A version is one of the different blocks heard under a transfer index.
type version struct {
	block
	crc uint32
}

type hearing struct {
	*version
	at    int
	after int // the last description heard before it, in the transfer's files, or -1
}

// Add takes a frame of any kind, and copies what it needs from a file message.
func (f *Files) Add(frame []byte) {
	l, err := parseLink(frame)
	if err != nil || !l.carriesPUS() {
		return
	}
	p, err := parsePacket(l.payload)
	if err != nil || p.service != serviceFile {
		return
	}
	switch p.subtype {
	case fileDescription:
		if d, err := parseDescription(p.data); err == nil {
			f.describe(f.transfer(l.gen, p.data[0]), fileKey{l.gen, d})
		}
	case fileBlock:
		if b, err := parseBlock(p.data); err == nil && b.data != "" {
			f.hear(f.transfer(l.gen, p.data[0]), b)
		}
	}
}

func (f *Files) transfer(gen *generation, index byte) *transfer {
	if f.transfers == nil {
		f.transfers, f.byContent = map[transferKey]*transfer{}, map[fileKey]*described{}
	}
	key := transferKey{gen, index}
	if f.transfers[key] == nil {
		f.transfers[key] = &transfer{index: index, versions: map[block]*version{}}
		f.order = append(f.order, f.transfers[key])
	}
	return f.transfers[key]
}

func (f *Files) describe(t *transfer, key fileKey) {
	file := f.byContent[key]
	if file == nil {
		file = &described{description: key.description}
		f.byContent[key] = file
		f.files = append(f.files, file)
	}
	if !slices.Contains(file.transfers, t) {
		file.transfers = append(file.transfers, t)
	}
	if t.file(len(t.files)-1) != file {
		t.files = append(t.files, file)
	}
}

func (f *Files) hear(t *transfer, b block) {
	if t.versions[b] == nil {
		t.versions[b] = &version{b, checksum(b.data)}
	}
	t.hearings = append(t.hearings, hearing{t.versions[b], f.heard, len(t.files) - 1})
	f.heard++
	f.received += int64(len(b.data))
}

func (t *transfer) file(i int) *described {
	if i < 0 || i >= len(t.files) {
		return nil
	}
	return t.files[i]
}

// All returns the described files in the order first heard, and then one for
// each transfer index that has blocks which belong to none of them.
func (f *Files) All() []File {
	a := assemble(f)
	blocks, strays := a.leftovers(f.order)
	var all []File
	taken := names{}
	for _, d := range f.files {
		file, done := a.done[d]
		if !done {
			file = incomplete(d.description, blocks[d])
		}
		file.Name = taken.unique(safeName(d.name))
		all = append(all, file)
	}
	for _, t := range f.order {
		if len(strays[t]) > 0 {
			file := undescribed(strays[t])
			file.Name = taken.unique(fmt.Sprintf("transfer-%d", t.index))
			all = append(all, file)
		}
	}
	return all
}
