//go:build !unix

package statefile

import "os"

func adopt(string) error { return nil }

// Writable reports whether a folder exists; its permissions are not read.
func Writable(dir string) bool {
	_, err := os.Stat(dir)
	return err == nil
}
