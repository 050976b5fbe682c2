package check

import (
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// An Account is a user other than the one who runs the check. Root may do
// anything, so trying things out under sudo says nothing about the service.
type Account struct {
	Name   string
	UID    int
	Groups []int // The primary one first.
}

// ServiceAccount returns the service's user if this is root checking a config
// under /etc and that user exists, and otherwise nil.
func ServiceAccount(configPath string) *Account {
	if path, err := filepath.Abs(configPath); err != nil || os.Geteuid() != 0 || !strings.HasPrefix(path, "/etc/") {
		return nil
	}
	u, err := user.Lookup("sidsd")
	if err != nil {
		return nil
	}
	groups, _ := u.GroupIds() // The primary group is known without them.
	if dialout, err := user.LookupGroup("dialout"); err == nil {
		groups = append(groups, dialout.Gid) // The unit grants it.
	}
	account := &Account{Name: u.Username}
	account.UID, _ = strconv.Atoi(u.Uid) // Numeric wherever there is a root.
	for _, group := range append([]string{u.Gid}, groups...) {
		gid, _ := strconv.Atoi(group)
		account.Groups = append(account.Groups, gid)
	}
	return account
}

const (
	mayRead  fs.FileMode = 4
	mayWrite fs.FileMode = 2
	mayEnter fs.FileMode = 1
	mayRun               = mayEnter
)

// blocked returns the file, or the folder above it, whose mode denies the
// account some access. It returns "" if none does, and for a nil account.
func (a *Account) blocked(path string, access fs.FileMode) string {
	path, err := filepath.Abs(path)
	if a == nil || err != nil {
		return ""
	}
	target, _ := filepath.EvalSymlinks(path) // What is missing is reported by whoever opens it.
	for _, start := range []string{path, target} {
		for dir := start; start != "" && dir != filepath.Dir(dir); {
			if dir = filepath.Dir(dir); !a.may(dir, mayEnter) {
				return dir
			}
		}
	}
	if !a.may(path, access) {
		return path
	}
	return ""
}

func (a *Account) may(path string, access fs.FileMode) bool {
	info, err := os.Stat(path)
	if err != nil {
		return true
	}
	mode := info.Mode().Perm()
	if uid, gid := owner(info); uid == a.UID {
		mode >>= 6
	} else if slices.Contains(a.Groups, gid) {
		mode >>= 3
	}
	return mode&access == access
}

// sharingGroup names the group that may read and write a device, if any.
func sharingGroup(device string) string {
	info, err := os.Stat(device)
	if err != nil || info.Mode()&0o060 != 0o060 {
		return ""
	}
	_, gid := owner(info)
	if group, err := user.LookupGroupId(strconv.Itoa(gid)); err == nil && gid != 0 {
		return group.Name
	}
	return ""
}
