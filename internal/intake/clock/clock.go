// Package clock knows whether the system clock can be believed, and corrects
// the times that were taken before it could.
//
// A Raspberry Pi has no real-time clock. It boots with the time at which it was
// last shut down, which looks plausible and is behind by the whole downtime.
package clock

import (
	"os"
	"sync/atomic"
	"time"

	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/internal/support/statefolder"
)

// A Stamp is one moment by the system clock, and by one that cannot be set. It
// converts to and from the queue's Stamp.
type Stamp struct {
	Boot   string        // identifies one boot of the system
	Uptime time.Duration // since that boot
	Wall   time.Time     // what the system clock said
}

// A System has a clock that can be set, and one that runs from the boot.
type System interface {
	// Now reads both clocks.
	Now() Stamp
	// Synchronised reports whether a time service keeps the clock right.
	Synchronised() bool
}

// A Keeper remembers that the clock was synchronised in this boot. The system
// forgets after some nine hours offline, though the clock is still good.
type Keeper struct {
	System
	path string

	synchronised atomic.Bool
	saved        bool
}

// NewKeeper returns a keeper whose memory is a file in the state folder.
func NewKeeper(system System, stateDir string) *Keeper {
	k := &Keeper{System: system, path: statefolder.Folder(stateDir).SynchronisedBoot()}
	boot, _ := os.ReadFile(k.path) // Without the file, the system is asked.
	k.saved = string(boot) == system.Now().Boot
	k.synchronised.Store(k.saved)
	return k
}

// Synchronised reports whether the clock has been synchronised in this boot.
// A time that is read after it has said so is right.
func (k *Keeper) Synchronised() bool {
	if !k.synchronised.Load() && k.System.Synchronised() {
		k.synchronised.Store(true)
	}
	return k.synchronised.Load()
}

// Remember writes down, once in a boot, that the clock was synchronised. Only
// one goroutine may call it.
func (k *Keeper) Remember() {
	if !k.saved && k.Synchronised() {
		k.saved = statefile.Write(k.path, []byte(k.Now().Boot)) == nil
	}
}

// At returns the stamp of a moment that time.Now gave a short while ago. Its
// wall time is by the clock as it is set now.
func (k *Keeper) At(moment time.Time) Stamp {
	stamp, ago := k.Now(), time.Since(moment)
	stamp.Wall, stamp.Uptime = stamp.Wall.Add(-ago), stamp.Uptime-ago
	return stamp
}

// Correct returns the true time of a frame that was read at an earlier stamp of
// this boot. A modem's timestamp may come from the same wrong clock or from a
// good one: the reading that is nearer to the frame's arrival decides which.
func Correct(heard time.Time, read, now Stamp) time.Time {
	arrival := now.Wall.Add(read.Uptime - now.Uptime)
	shifted := arrival.Add(heard.Sub(read.Wall))
	if !heard.Equal(read.Wall) && heard.Sub(arrival).Abs() < shifted.Sub(arrival).Abs() {
		return heard
	}
	return shifted.Truncate(time.Millisecond).UTC()
}
