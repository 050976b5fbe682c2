//go:build !linux

package clock

import (
	"crypto/rand"
	"time"
)

// Host is the system that the program runs on.
type Host struct{}

var bootID, started = rand.Text(), time.Now()

// Now implements System, with this process for a boot.
func (Host) Now() Stamp {
	now := time.Now()
	return Stamp{Boot: bootID, Uptime: now.Sub(started), Wall: now.Round(0)}
}

// Synchronised implements System. Only Linux is asked: the computers that run
// other systems have a real-time clock.
func (Host) Synchronised() bool { return true }
