package check

import (
	"io/fs"

	"golang.org/x/sys/windows"
)

func owner(fs.FileInfo) (uid, gid int) { return -1, -1 }

func freeBytes(dir string) (free uint64, known bool) {
	name, err := windows.UTF16PtrFromString(dir + `\`) // A share's name needs the backslash.
	if err == nil {
		err = windows.GetDiskFreeSpaceEx(name, &free, nil, nil)
	}
	return free, err == nil
}
