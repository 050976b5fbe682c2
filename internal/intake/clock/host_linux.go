package clock

import (
	"crypto/rand"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

// Host is the system that the program runs on.
type Host struct{}

// Where the boot's id is hidden, this process counts as a boot of its own.
var bootID = sync.OnceValue(func() string {
	id, err := os.ReadFile("/proc/sys/kernel/random/boot_id")
	if err != nil {
		return strings.ToLower(rand.Text())
	}
	return strings.TrimSpace(string(id))
})

// Now implements System. CLOCK_BOOTTIME, unlike Go's monotonic clock, is the
// same for every process and runs on during suspend.
func (Host) Now() Stamp {
	var uptime unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_BOOTTIME, &uptime) // Every kernel that runs Go has it.
	return Stamp{Boot: bootID(), Uptime: time.Duration(uptime.Nano()), Wall: time.Now().Round(0)}
}

// Synchronised implements System. It goes by the kernel's error bound, because
// chrony without rtcsync never clears the flag STA_UNSYNC.
func (Host) Synchronised() bool {
	var state unix.Timex
	_, err := unix.Adjtimex(&state)
	return err == nil && isSynchronised(&state)
}

func isSynchronised(state *unix.Timex) bool {
	const unsynchronised = 16_000_000 // microseconds
	// At their start, before they reach any server, ntpsec and ntpd set both errors
	// to 16, meaning seconds. The kernel then lets only the error bound grow.
	justStarted := state.Esterror == 16 && state.Offset == 0
	return state.Maxerror < unsynchronised && !justStarted
}
