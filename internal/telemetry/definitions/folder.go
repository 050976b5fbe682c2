package definitions

import (
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai"
)

const extension = ".ksy"

// A folder knows the ids of its definitions, and loads none of them.
type folder struct {
	path    string
	looked  time.Time
	entries []entry
	err     error
}

type entry struct {
	name, id string // id is empty if the file cannot be read
	stamp    stamp
}

// find returns the path of a decoder's file, or "". A decoder's name is a meta/id,
// but a file's own name will do. Only what the folder lists can be found, so no
// name leads out of it.
func (f *folder) find(decoder string) (path string) {
	if time.Since(f.looked) >= lookInterval {
		f.scan()
	}
	best := 0
	for _, e := range f.entries {
		score := 0
		if strings.EqualFold(e.id, decoder) {
			score += 4
		} else if strings.EqualFold(strings.ReplaceAll(e.id, "_", ""), decoder) { // as SatNOGS DB writes oresat0_5
			score++
		}
		if strings.EqualFold(e.name, decoder+extension) {
			score += 2
		}
		if score > best {
			best, path = score, filepath.Join(f.path, e.name)
		}
	}
	return path
}

func (f *folder) scan() {
	known := map[string]entry{}
	for _, e := range f.entries {
		known[e.name] = e
	}
	var files []os.DirEntry
	files, f.err = os.ReadDir(f.path)
	f.entries = nil
	for _, file := range files {
		name := file.Name()
		// Editors and macOS leave hidden copies beside a file.
		if !strings.EqualFold(filepath.Ext(name), extension) || strings.HasPrefix(name, ".") {
			continue
		}
		e, now := known[name], stampOf(filepath.Join(f.path, name))
		if e.name == "" || e.stamp != now {
			e = entry{name: name, stamp: now}
			e.id, _ = kaitai.ID(f.path, name) // If the file is wanted, loading it tells of the fault.
		}
		f.entries = append(f.entries, e)
	}
	f.looked = time.Now()
}
