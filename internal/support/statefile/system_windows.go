package statefile

import (
	"errors"
	"os"
	"time"

	"golang.org/x/sys/windows"
)

var diskTroubles = []error{
	windows.ERROR_DISK_FULL, windows.ERROR_HANDLE_DISK_FULL, windows.ERROR_DISK_QUOTA_EXCEEDED,
	windows.ERROR_WRITE_PROTECT, windows.ERROR_IO_DEVICE, windows.ERROR_CRC,
}

// Rename is os.Rename with some patience. Windows refuses while either file is
// open, and a virus scanner or another sidsd opens a new file for a moment.
func Rename(from, to string) error {
	for start := time.Now(); ; time.Sleep(10 * time.Millisecond) {
		err := os.Rename(from, to)
		inUse := errors.Is(err, windows.ERROR_ACCESS_DENIED) || errors.Is(err, windows.ERROR_SHARING_VIOLATION)
		if !inUse || time.Since(start) > time.Second {
			return err
		}
	}
}
