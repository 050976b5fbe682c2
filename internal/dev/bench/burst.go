//go:build linux

package main

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// memoryRow compares medians.
func memoryRow(measure string, peaks map[forwarder][]memory, percent float64) row {
	typical := func(f forwarder) memory {
		var resident, anonymous []float64
		for _, peak := range peaks[f] {
			resident, anonymous = append(resident, peak.resident), append(anonymous, peak.anonymous)
		}
		return memory{median(resident), median(anonymous)}
	}
	ours, theirs := typical(sidsd), typical(peer)
	share := 100 * ours.resident / theirs.resident
	return row{
		measure: measure + ", resident and anonymous",
		ours:    fmt.Sprintf("%.1f MB (%.0f %%) and %.1f MB (%.0f %%)", ours.resident, share, ours.anonymous, 100*ours.anonymous/theirs.anonymous),
		peer:    fmt.Sprintf("%.1f and %.1f MB", theirs.resident, theirs.anonymous),
		target:  fmt.Sprintf("%.0f %% of the peer's, resident", percent), met: share <= percent,
	}
}

func (b *bench) burst() ([]row, error) {
	const frames = 20_000
	bytes := stream(0, frames)
	rates, peaks := map[forwarder][]float64{}, map[forwarder][]memory{}
	for range b.rounds {
		for _, f := range []forwarder{peer, bare, sidsd} {
			err := b.with(setup{forwarder: f}, func(r *rig) error {
				start := time.Now()
				peak, err := r.watchMemory(func() error {
					_, err := r.tnc.Write(bytes)
					return cmp.Or(err, r.awaitFrames(frames))
				})
				rates[f], peaks[f] = append(rates[f], frames/r.last.Sub(start).Seconds()), append(peaks[f], peak)
				return err
			})
			if err != nil {
				return nil, err
			}
		}
	}
	describe := func(f forwarder) string {
		return fmt.Sprintf("%.0f frames/s (%.0f to %.0f)", median(rates[f]), slices.Min(rates[f]), slices.Max(rates[f]))
	}
	times, percent := median(rates[sidsd])/median(rates[peer]), 100*median(rates[sidsd])/median(rates[bare])
	return []row{
		{"A burst of 20,000 frames, TNC to server", fmt.Sprintf("%s, %.1f times", describe(sidsd), times), describe(peer), "7 times the peer", times >= 7},
		{"The same beside a bare net/http client", fmt.Sprintf("%.0f %% of its %s", percent, describe(bare)), "", "70 %", percent >= 70},
		memoryRow("Peak memory in that burst", peaks, 40),
	}, nil
}
