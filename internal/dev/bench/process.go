//go:build linux

package main

import (
	"cmp"
	"fmt"
	"os"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// A process is the id of one whose costs are read from /proc.
type process int

// counter reads a line such as "VmHWM: 123 kB" from one of the process's files.
func (p process) counter(file, name string) (value float64, err error) {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", p, file))
	if err != nil {
		return 0, err
	}
	_, rest, _ := strings.Cut("\n"+string(text), "\n"+name+":")
	_, err = fmt.Sscan(rest, &value)
	return value, err
}

func (p process) megabytes(name string) (float64, error) {
	kibibytes, err := p.counter("status", name)
	return kibibytes * 1024 / 1e6, err
}

// peakMemory is the most that was ever resident, in megabytes.
func (p process) peakMemory() (float64, error) { return p.megabytes("VmHWM") }

// A memory is a process's peaks, in megabytes. What is resident and not anonymous is
// copies of files, which the kernel takes back when it needs the room.
type memory struct{ resident, anonymous float64 }

// watchMemory returns the peaks once work has ended. The kernel keeps none for
// anonymous memory, so that is sampled.
func (p process) watchMemory(work func() error) (peak memory, err error) {
	done := make(chan error, 1)
	go func() { done <- work() }()
	for ended := false; !ended; {
		select {
		case err = <-done:
			ended = true
		case <-time.After(50 * time.Millisecond):
		}
		now, _ := p.megabytes("RssAnon") // If the process has gone, that shows below.
		peak.anonymous = max(peak.anonymous, now)
	}
	resident, peakErr := p.peakMemory()
	peak.resident = resident
	return peak, cmp.Or(err, peakErr)
}

// cpuTime is that of all the process's threads, to the nanosecond.
func (p process) cpuTime() (time.Duration, error) {
	const allThreads = 2 // the kernel's CPUCLOCK_SCHED, which clock_getcpuclockid(3) also uses
	var used unix.Timespec
	err := unix.ClockGettime(int32(^p<<3|allThreads), &used)
	return time.Duration(used.Nano()), err
}

// A usage is what a process has spent.
type usage struct {
	cpu     time.Duration
	written float64 // bytes, to a disk
}

func (u *usage) add(more usage) { u.cpu, u.written = u.cpu+more.cpu, u.written+more.written }

// spend returns what the process spends while work runs.
func (p process) spend(work func() error) (usage, error) {
	cpuBefore, cpuErr := p.cpuTime()
	writtenBefore, writtenErr := p.counter("io", "write_bytes")
	if err := cmp.Or(cpuErr, writtenErr, work()); err != nil {
		return usage{}, err
	}
	cpu, cpuErr := p.cpuTime()
	written, writtenErr := p.counter("io", "write_bytes")
	return usage{cpu - cpuBefore, written - writtenBefore}, cmp.Or(cpuErr, writtenErr)
}

// rest returns what the process spends in a period in which it is left alone.
func (p process) rest(period time.Duration) (usage, error) {
	return p.spend(func() error { time.Sleep(period); return nil })
}

// percentOf is the share of one core over a period.
func (u *usage) percentOf(period time.Duration) float64 {
	return 100 * u.cpu.Seconds() / period.Seconds()
}
