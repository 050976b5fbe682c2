//go:build testhooks

package main

import (
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"
)

// With $SIDSD_TEST_TELL_GOROUTINES set, SIGUSR1 prints the number of goroutines.
func init() {
	if os.Getenv("SIDSD_TEST_TELL_GOROUTINES") == "" {
		return
	}
	asked := make(chan os.Signal, 1)
	signal.Notify(asked, syscall.SIGUSR1)
	go func() {
		for range asked {
			fmt.Println(runtime.NumGoroutine())
		}
	}()
}
