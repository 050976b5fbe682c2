//go:build !linux

package modem

import "os"

func unreadBytes(*os.File) (n int, known bool) { return 0, false }

// computing cannot be seen here.
func computing(int) bool { return true }
