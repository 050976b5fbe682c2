package queue

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	sqlite3 "modernc.org/sqlite/lib"

	"github.com/sidsd/sidsd/internal/support/sqlitefile"
	"github.com/sidsd/sidsd/internal/support/statefile"
)

const (
	// Every opener shares usersLock, and a repair needs it alone.
	usersLock = "queue.lock"
	// Whoever meets damage leaves damageMark, for a process that can repair it.
	damageMark  = "queue.needs-repair"
	asidePrefix = "queue.damaged-"
	// A repair builds rebuiltName, and renames it finishedName before it touches
	// the damaged files, so that it can be cut short at any moment.
	rebuiltName  = "queue.rebuilding"
	finishedName = "queue.rebuilt"

	// Larger databases would delay the start. Their damage is found as it is read.
	checkedUpTo = 16 << 20
	// repairPause keeps a repair that cannot succeed from wearing out the disk.
	repairPause = time.Minute
)

// A Repair tells of a damaged database that was replaced.
type Repair struct {
	MovedTo   string // where the damaged file is now
	Recovered int    // frames
	Owed      int    // those of them that are still to be delivered
	// Lost counts the frames that are known to have been owed, and could not be
	// read. There may have been more.
	Lost int
}

func isDamage(err error) bool {
	code := sqlitefile.Code(err)
	return code == sqlite3.SQLITE_CORRUPT || code == sqlite3.SQLITE_NOTADB || errors.Is(err, errDamaged)
}

func (q *Queue) file(name string) string { return filepath.Join(q.dir, name) }

func (q *Queue) exists(name string) bool {
	_, err := os.Stat(q.file(name))
	return err == nil
}

// noteDamage sees to it that an error which means damage leads to a repair.
func (q *Queue) noteDamage(err error) {
	if isDamage(err) {
		q.damaged.Store(true)
		_ = statefile.Touch(q.file(damageMark)) // This process knows in any case.
	}
}

// check reads the whole of a small database.
func (c *conn) check(size int64) error {
	if size > checkedUpTo {
		return nil
	}
	var verdict string
	if err := c.row(`PRAGMA quick_check(1)`, nil, &verdict); err != nil || verdict == "ok" {
		return err
	}
	return fmt.Errorf("%w: %s", errDamaged, verdict)
}

// repair replaces the database by one with all that can be read from it.
func (q *Queue) repair() error {
	q.reading.Lock()
	defer q.reading.Unlock()
	q.disconnect()
	q.releaseShare()
	unlock, err := statefile.Lock(q.file(usersLock))
	if errors.Is(err, statefile.ErrLocked) {
		return fmt.Errorf("%w, and is in use by another sidsd; a running daemon repairs it once the others have ended",
			errDamaged)
	}
	if err != nil {
		return err
	}
	defer unlock()
	if !q.exists(finishedName) {
		if time.Since(q.repairFailed) < repairPause {
			return q.repairErr
		}
		if q.repairErr = q.rebuild(); q.repairErr != nil {
			q.repairFailed = time.Now()
			return q.repairErr
		}
	}
	return q.swap()
}

func (q *Queue) rebuild() (err error) {
	if err := refuseNewerHeader(q.path()); err != nil {
		return err
	}
	path := q.file(rebuiltName)
	clean := func() error { return removeAll(path, path+"-wal", path+"-shm") }
	if err := clean(); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, clean()) }()
	c, err := openDatabase(path)
	if err != nil {
		return err
	}
	repair, err := c.salvage(q.path(), q.offerFromMemory) // Forwarding goes on meanwhile.
	if err == nil {                                       // Another process may be the one that finishes, and reports.
		err = c.run(`INSERT INTO counters
			VALUES ('repair time', ?), ('repair recovered', ?), ('repair owed', ?), ('repair lost', ?)`,
			time.Now().UnixMilli(), repair.Recovered, repair.Owed, repair.Lost)
	}
	if err == nil {
		err = c.script(`PRAGMA journal_mode = DELETE`) // One file, or an error.
	}
	c.close()
	if err != nil {
		return fmt.Errorf("rebuilding the damaged database: %w", err)
	}
	return os.Rename(path, q.file(finishedName))
}

// rebuilt reads what rebuild noted in the finished database.
func (q *Queue) rebuilt() (repair Repair) {
	at := time.Now().UnixMilli()
	if c, err := connect(q.file(finishedName), "ro"); err == nil {
		defer c.close()
		notes := map[string]any{"time": &at, "recovered": &repair.Recovered, "owed": &repair.Owed, "lost": &repair.Lost}
		for name, into := range notes { // Only the report needs them.
			_ = c.row(`SELECT value FROM counters WHERE name = ?`, []any{"repair " + name}, into)
		}
	}
	repair.MovedTo = q.file(asidePrefix + time.UnixMilli(at).UTC().Format("20060102T150405.000Z") + ".db")
	return repair
}

func (q *Queue) swap() error {
	repair := q.rebuilt()
	for _, suffix := range []string{"-wal", ""} {
		if err := os.Rename(q.path()+suffix, repair.MovedTo+suffix); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if err := removeAll(q.path()+"-shm", q.file(damageMark)); err != nil {
		return err
	}
	if err := os.Rename(q.file(finishedName), q.path()); err != nil {
		return err
	}
	q.damaged.Store(false)
	if q.options.OnRepair != nil {
		q.options.OnRepair(repair)
	}
	return nil
}

func removeAll(paths ...string) (err error) {
	for _, path := range paths {
		err = errors.Join(err, os.RemoveAll(path))
	}
	return err
}

// refuseNewerHeader keeps a repair from dropping what a later release stored.
func refuseNewerHeader(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	var header [72]byte
	if n, _ := io.ReadFull(file, header[:]); n < len(header) || binary.BigEndian.Uint32(header[68:]) != applicationID {
		return nil
	}
	return refuseNewer(int(int32(binary.BigEndian.Uint32(header[60:]))))
}
