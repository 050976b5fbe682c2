package check

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/support/platform"
	"github.com/sidsd/sidsd/internal/support/statefile"
)

const tooLittleSpace, littleSpace = 10 << 20, 100 << 20

func (c *Checker) state(d daemon) Result {
	r, dir := Result{Check: "state"}, c.Config.StateDir
	if err := c.tryFolder(); errors.Is(err, fs.ErrPermission) {
		return r.is(Failed, "you may not write in %s", dir).
			fix("%sset state_dir to one of yours",
				platform.OnLinux(`run "sudo sidsd check" if it is the service's folder, or else `))
	} else if err != nil {
		return r.is(Failed, "cannot write in %s: %v", dir, err).
			fix("see that the disk is neither full nor read-only, or set state_dir to another folder")
	}
	for _, name := range []string{
		"", "queue.db", "queue.db-wal", "queue.db-shm", "queue.lock", "run.lock", "elements",
	} {
		path, access := filepath.Join(dir, name), mayRead|mayWrite
		if name == "" {
			access |= mayEnter
		}
		if blocked := c.Service.blocked(path, access); blocked == path {
			return r.is(Failed, "the %s user cannot write to %s", c.Service.Name, path).
				fix("sudo chown -R %s: %s && sudo chmod -R u+rwX %[2]s", c.Service.Name, dir)
		} else if blocked != "" {
			return r.is(Failed, "the %s user cannot enter %s", c.Service.Name, blocked).
				fix("take state_dir out of the config, to use %s", config.SystemStateDir)
		}
	}
	const diskFix = "see that the disk is neither full nor failing"
	if d.report != nil && d.report.Storage.Error != "" {
		return r.because(Failed, d.report.Storage.Error, diskFix)
	}
	contents := "no queue yet"
	if _, err := os.Stat(filepath.Join(dir, "queue.db")); err == nil {
		repair, err := readQueue(dir)
		if err != nil {
			return r.because(Failed, err.Error(), diskFix)
		}
		if repair != "" {
			return r.is(Warning, "%s", repair).fix(diskFix)
		}
		contents = "queue readable"
	}
	free, known := freeBytes(dir)
	if known {
		contents += ", " + humanize.IBytes(free) + " free"
	}
	r = r.is(OK, "%s: writable, %s", dir, contents)
	switch {
	case known && free < littleSpace:
		if r.Status = Warning; free < tooLittleSpace {
			r.Status = Failed
		}
		return r.fix("make room on that disk, or lower history.max_size")
	case c.Service != nil && !strings.HasPrefix(dir+"/", config.SystemStateDir+"/"):
		r.Status = Warning
		return r.fix(`the packaged service may write only in %s: `+
			`run "sudo systemctl edit sidsd" and add ReadWritePaths=%s under [Service]`, config.SystemStateDir, dir)
	}
	return r
}

// tryFolder makes the state folder as a first start would, and writes in it.
func (c *Checker) tryFolder() error {
	dir := c.Config.StateDir
	_, err := os.Stat(dir)
	isNew := errors.Is(err, fs.ErrNotExist)
	if err := statefile.MkdirAll(dir); err != nil {
		return err
	}
	if isNew && c.Service != nil {
		if err := os.Chown(dir, c.Service.UID, c.Service.Groups[0]); err != nil {
			return err
		}
	}
	file, err := os.CreateTemp(dir, ".check-*")
	if err != nil {
		return err
	}
	_, err = file.WriteString("sidsd check\n")
	return errors.Join(err, file.Sync(), file.Close(), os.Remove(file.Name()))
}

func readQueue(dir string) (repair string, err error) {
	q, err := queue.Open(dir, queue.Options{OnRepair: func(r queue.Repair) { repair = status.DescribeRepair(r) }})
	if err != nil {
		return "", err
	}
	_, err = q.Summary()
	err = errors.Join(err, q.Close())
	return repair, err
}
