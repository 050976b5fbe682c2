//go:build linux

package main

import (
	"bytes"
	"cmp"
	"fmt"
	"runtime"
	"time"

	"github.com/sidsd/sidsd/kiss"
)

// codecs measures the two libraries in this process.
func (*bench) codecs() ([]row, error) {
	const frames, passes, looks = 20_000, 500, 1_000_000
	encoded := stream(0, frames)
	source := bytes.NewReader(nil)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	start := time.Now()
	for range passes {
		source.Reset(encoded)
		decoder := kiss.NewDecoder(source)
		for range frames {
			if _, err := decoder.Next(); err != nil {
				return nil, err
			}
		}
	}
	speed := float64(passes*len(encoded)) / 1e6 / time.Since(start).Seconds()
	runtime.ReadMemStats(&after)
	allocations := (after.Mallocs - before.Mallocs) / (frames * passes)

	_, orbit, station, err := overhead()
	start = time.Now()
	for n := 0; n < looks && err == nil; n++ {
		look, lookErr := station.Look(orbit, start.Add(time.Duration(n)*time.Millisecond))
		err = cmp.Or(err, lookErr)
		runtime.KeepAlive(look.Doppler(437_385_000))
	}
	tag := time.Since(start).Seconds() * 1e6 / looks
	return []row{
		{"KISS decoding", fmt.Sprintf("%.0f MB/s, %d allocations a frame", speed, allocations), "", "500 MB/s, none", speed >= 500 && allocations == 0},
		{"One Doppler tag, near-earth", fmt.Sprintf("%.2f µs", tag), "", "Under 2 µs", tag < 2},
	}, err
}
