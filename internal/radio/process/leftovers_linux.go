package process

import (
	"cmp"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/sidsd/sidsd/internal/support/statefile"
)

const recordFormat = 1

// A record lets a later sidsd find a family, if the one that started it is killed.
type record struct {
	Format        int
	Boot, Mark    string
	Owner, Leader identity
}

func bootID() string {
	id, _ := os.ReadFile("/proc/sys/kernel/random/boot_id")
	return string(id)
}

// record does what it can, since a full disk must not cost the pass. It does not wait
// for the disk either: a power cut that loses the file ends the processes too.
func (f *family) record(folder string) (forget func()) {
	owner, known := look(os.Getpid())
	if folder == "" || !known {
		return func() {}
	}
	leader := cmp.Or(f.leader, identity{Start: owner.Start})
	data, _ := json.Marshal(record{recordFormat, bootID(), f.mark, owner.identity, leader})
	path := filepath.Join(folder, f.mark+".json")
	_ = statefile.MkdirAll(folder)
	// It is never empty between the first record and the second, which is the longer.
	if file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o600); err == nil {
		_, _ = file.Write(data)
		_ = file.Close()
	}
	return func() { _ = os.Remove(path) }
}

// EndLeftovers ends the processes that a folder has records of, and whose sidsd is gone. It returns
// how many there were. They are known by their mark and by when they started, and never by name.
func EndLeftovers(folder string) int {
	entries, _ := os.ReadDir(folder)
	var count atomic.Int64
	var ending sync.WaitGroup
	for _, entry := range entries {
		var r record
		path := filepath.Join(folder, entry.Name())
		err := statefile.ReadJSON(path, recordFormat, &r)
		current := err == nil && r.Boot != "" && r.Boot == bootID() && r.Mark != "" && ownFile(entry)
		if errors.Is(err, statefile.ErrNewerFormat) || current && r.Owner.alive() { // as in a copy of its folder
			continue
		}
		ending.Go(func() {
			if current {
				count.Add(int64((&family{mark: r.Mark, leader: r.Leader}).end()))
			}
			_ = os.Remove(path)
		})
	}
	ending.Wait()
	return int(count.Load())
}

// ownFile keeps a sidsd that runs as root from ending processes on another user's word.
func ownFile(entry os.DirEntry) bool {
	info, err := entry.Info()
	if err != nil {
		return false
	}
	stat, known := info.Sys().(*syscall.Stat_t)
	return known && int64(stat.Uid) == int64(os.Geteuid())
}
