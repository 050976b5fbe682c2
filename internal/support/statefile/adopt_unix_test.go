//go:build unix

package statefile

import (
	"errors"
	"os"
	"syscall"
	"testing"
)

func TestRootHandsFilesToTheFoldersOwner(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("needs root")
	}
	dir := t.TempDir()
	if err := errors.Join(os.Chown(dir, 1234, 4321), MkdirAll(dir+"/a/b"), Touch(dir+"/a/b/touched"), Write(dir+"/written", nil)); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"/a", "/a/b", "/a/b/touched", "/written"} {
		var stat syscall.Stat_t
		if err := syscall.Stat(dir+name, &stat); err != nil || stat.Uid != 1234 || stat.Gid != 4321 {
			t.Errorf("%s belongs to %d:%d (%v)", name, stat.Uid, stat.Gid, err)
		}
	}
}
