package e2e

import (
	"errors"
	"math/rand/v2"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/kiss"
)

func storageMust(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// mountSmallDisk puts the site's state folder on a tmpfs of its own.
func mountSmallDisk(t *testing.T, s *site) {
	t.Helper()
	storageMust(t, os.Mkdir(s.path("state"), 0o700))
	if err := unix.Mount("tmpfs", s.path("state"), "tmpfs", 0, "size=2m,mode=700"); err != nil {
		testenv.Lacks(t, "root, and the right to mount a tmpfs (%v)", err)
	}
	t.Cleanup(func() { storageMust(t, unix.Unmount(s.path("state"), unix.MNT_DETACH)) })
}

// breakDisk makes writes fail, and returns the cure.
func breakDisk(t *testing.T, s *site, fault string, daemon *process) (cure func()) {
	t.Helper()
	switch fault {
	case "full":
		if err := os.WriteFile(s.path("state/ballast"), make([]byte, 3<<20), 0o600); !errors.Is(err, unix.ENOSPC) {
			t.Fatalf("filling the disk: %v", err)
		}
		return func() { storageMust(t, os.Remove(s.path("state/ballast"))) }
	case "read-only":
		storageMust(t, unix.Mount("", s.path("state"), "", unix.MS_REMOUNT|unix.MS_RDONLY, ""))
		return func() { storageMust(t, unix.Mount("", s.path("state"), "", unix.MS_REMOUNT, "")) }
	}
	// Linux does not remount a disk read-only under a program that writes to it.
	var old unix.Rlimit
	pid := daemon.command.Process.Pid
	storageMust(t, unix.Prlimit(pid, unix.RLIMIT_FSIZE, nil, &old))
	storageMust(t, unix.Prlimit(pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Max: old.Max}, nil))
	return func() { storageMust(t, unix.Prlimit(pid, unix.RLIMIT_FSIZE, &old, nil)) }
}

func TestAFailingDiskLosesAndRepeatsNothing(t *testing.T) {
	for _, name := range []string{
		"full at first start", "full at restart", "full while running",
		"read-only at first start", "read-only at restart", "unwritable while running",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			fault, when, _ := strings.Cut(name, " ")
			s, tnc, server := newRelay(t, "")
			if fault != "unwritable" {
				mountSmallDisk(t, s)
			}
			var daemon *process
			before := 0
			if when != "at first start" {
				daemon, before = s.start("run"), 10
				tnc.send(series(0, before, stamped)...)
				server.await(before)
			}
			if when == "at restart" {
				daemon.stop()
			}
			cure := breakDisk(t, s, fault, daemon)
			if when != "while running" {
				daemon = s.start("run")
				tnc.accept()
			}
			tnc.send(series(before, 40, stamped)...)
			server.expect(series(0, 40, stamped)...)
			daemon.awaitLog("forwarded from memory", 1)
			s.run(1, "status").says("storage: ", "disk")

			cure()
			daemon.awaitLog("storage: writing again", 1)
			tnc.send(stamped(40))
			server.await(41)
			daemon.stop()
			server.expect(series(0, 41, stamped)...)
			if got := len(s.records(queue.Filter{States: []queue.State{queue.Delivered}})); got != 41 {
				t.Errorf("%d frames are on the disk as delivered, want 41", got)
			}
		})
	}
}

func TestADamagedDatabaseIsMovedAsideAndRecovered(t *testing.T) {
	const history, closed, logged = 40, 240, 250 // where each run of frames ends
	noise := func(from, to func(size int64) int64) func(*os.File, int64) error {
		return func(file *os.File, size int64) error {
			bytes := make([]byte, to(size)-from(size))
			_, _ = rand.NewChaCha8([32]byte{4}).Read(bytes)
			_, err := file.WriteAt(bytes, from(size))
			return err
		}
	}
	percent := func(n int64) func(int64) int64 { return func(size int64) int64 { return size * n / 100 } }
	for _, damage := range []struct {
		name  string
		do    func(file *os.File, size int64) error
		least int // of the owed frames in the main file, how many must arrive
	}{
		{"truncated", func(file *os.File, size int64) error { return file.Truncate(size * 7 / 10) }, 80},
		{"emptied", func(file *os.File, _ int64) error { return file.Truncate(0) }, 0},
		{"header", noise(percent(0), func(int64) int64 { return 100 }), closed - history},
		{"middle", noise(percent(55), percent(70)), 120},
		{"all", noise(percent(0), percent(100)), 0},
	} {
		for _, when := range []string{"stopped", "killed", "running"} {
			if damage.name == "emptied" && when == "stopped" {
				continue // Nothing tells that from a new queue.
			}
			t.Run(damage.name+" "+when, func(t *testing.T) {
				t.Parallel()
				s, tnc, server := newRelay(t, "")
				stored := func(n int) {
					eventually(t, "the frames on the disk", func() bool { return len(s.records(queue.Filter{})) == n })
				}
				start := func() *process {
					daemon := s.start("run")
					tnc.accept()
					return daemon
				}
				daemon := start()
				tnc.send(series(0, history, stamped)...)
				server.await(history)
				daemon.stop()
				server.setFault(answer(503, "busy"))
				daemon = start()
				tnc.send(series(history, closed, stamped)...)
				stored(closed)
				daemon.stop()
				last := closed
				if when != "stopped" {
					daemon, last = start(), logged
					tnc.send(series(closed, logged, stamped)...)
					stored(logged)
				}
				if when == "killed" {
					daemon.kill()
				}

				file, err := os.OpenFile(s.path("state/queue.db"), os.O_WRONLY, 0)
				storageMust(t, err)
				info, err := file.Stat()
				storageMust(t, err)
				storageMust(t, errors.Join(damage.do(file, info.Size()), file.Close()))
				if when != "running" {
					daemon = start()
				}
				// The log has a newer copy of the first page, which mends the header.
				mended := damage.name == "header" && when != "stopped"
				if !mended {
					if when == "running" { // Damage is found when it is read.
						<-s.start("queue", "list").done
					}
					daemon.awaitLog("the damaged database was moved to", 1)
					daemon.awaitLog("storage: writing again", 1)
				}
				server.setFault(nil)
				s.run(0, "queue", "retry")
				tnc.send(stamped(logged))
				eventually(t, "an empty queue", func() bool {
					return len(s.records(queue.Filter{Since: stamped(logged).Time})) == 1 &&
						len(s.records(queue.Filter{States: []queue.State{queue.Waiting}})) == 0
				})
				daemon.stop()
				if aside, _ := filepath.Glob(s.path("state/queue.damaged-*.db")); !mended && len(aside) != 1 {
					t.Errorf("moved aside: %v", aside)
				}

				want, arrived := series(0, logged+1, stamped), 0
				for n, frame := range want {
					if n >= history && n < closed && storageServerHas(server, hexOf(frame)) {
						arrived++
					} else if n >= history && n < closed || n >= last && n < logged {
						want[n].Data = nil
					}
				}
				server.expect(slices.DeleteFunc(want, func(f kiss.Frame) bool { return f.Data == nil })...)
				if t.Logf("%d of %d arrived", arrived, closed-history); arrived < damage.least {
					t.Errorf("want at least %d", damage.least)
				}
			})
		}
	}
}

func storageServerHas(server *fakeServer, frame string) bool {
	return slices.ContainsFunc(server.holds(), func(form url.Values) bool { return form.Get("frame") == frame })
}
