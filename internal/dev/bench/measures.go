package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"
)

func percentile(values []float64, p int) float64 {
	return slices.Sorted(slices.Values(values))[(len(values)*p+99)/100-1]
}

func median(values []float64) float64 { return percentile(values, 50) }

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }

func memoryRow(measure string, ours, peer, percent float64) row {
	return row{measure, fmt.Sprintf("%.1f MB (%.0f %%)", ours, 100*ours/peer), fmt.Sprintf("%.1f MB", peer),
		fmt.Sprintf("%.0f %% of the peer's", percent), 100*ours/peer <= percent}
}

func (b *bench) burst() ([]row, error) {
	const frames = 20_000
	bytes := stream(0, frames)
	rates, memory := map[bool][]float64{}, map[bool][]float64{}
	for range b.rounds {
		for _, peer := range []bool{true, false} {
			err := b.with(setup{peer: peer}, func(r *rig) error {
				start := time.Now()
				if _, err := r.tnc.Write(bytes); err != nil {
					return err
				}
				err := r.awaitFrames(frames)
				peak, peakErr := r.peakMemory()
				rates[peer], memory[peer] = append(rates[peer], frames/r.last.Sub(start).Seconds()), append(memory[peer], peak)
				return cmp.Or(err, peakErr)
			})
			if err != nil {
				return nil, err
			}
		}
	}
	describe := func(rates []float64) string {
		return fmt.Sprintf("%.0f frames/s (%.0f to %.0f)", median(rates), slices.Min(rates), slices.Max(rates))
	}
	ratio := median(rates[false]) / median(rates[true])
	return []row{
		{"A burst of 20,000 frames, TNC to server", fmt.Sprintf("%s, %.1f times", describe(rates[false]), ratio), describe(rates[true]), "10 times the peer", ratio >= 10},
		memoryRow("Peak memory in that burst", median(memory[false]), median(memory[true]), 40),
	}, nil
}

func (b *bench) drain() ([]row, error) {
	const roundTrip = 100 * time.Millisecond
	var ours, peer float64
	rate := func(frames int, into *float64, r *rig) error {
		err := r.await(func() bool { return r.requests >= frames })
		*into = float64(frames) / (r.last.Sub(r.first) + roundTrip).Seconds()
		return err
	}
	err := cmp.Or(
		b.with(setup{delay: roundTrip, backlog: 400}, func(r *rig) error { return rate(400, &ours, r) }),
		b.with(setup{delay: roundTrip, peer: true}, func(r *rig) error {
			_, err := r.tnc.Write(stream(0, 50))
			return cmp.Or(err, rate(50, &peer, r))
		}))
	return []row{{"Draining a backlog over a 100 ms round trip", fmt.Sprintf("%.1f frames/s", ours), fmt.Sprintf("%.1f frames/s", peer), "38, of a limit of 40", ours >= 38}}, err
}

// Frames this far apart share no commit.
const gap = 30 * time.Millisecond

func (b *bench) latency() ([]row, error) {
	delay, memory := map[bool]float64{}, map[bool]float64{}
	for _, peer := range []bool{true, false} {
		err := b.with(setup{peer: peer}, func(r *rig) error {
			sent, err := r.trickle(300, gap)
			if err != nil {
				return err
			}
			var delays []float64
			for n, at := range sent {
				delays = append(delays, milliseconds(r.arrivals[n].at.Sub(at)))
			}
			delay[peer] = median(delays)
			memory[peer], err = r.peakMemory()
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	fsync, err := b.fsync()
	return []row{
		{"Last byte to request, median", fmt.Sprintf("%.2f ms", delay[false]), fmt.Sprintf("%.2f ms", delay[true]),
			fmt.Sprintf("The peer's plus one fsync (%.2f ms)", fsync), delay[false] <= delay[true]+fsync},
		memoryRow("Peak memory in ordinary use (300 single frames)", memory[false], memory[true], 30),
	}, err
}

// fsync is the median time to append a page to a file and flush it.
func (b *bench) fsync() (float64, error) {
	file, err := os.Create(filepath.Join(b.dir, "fsync"))
	if err != nil {
		return 0, err
	}
	defer file.Close()
	var times []float64
	for page := make([]byte, 4096); len(times) < 100 && err == nil; time.Sleep(gap) {
		start := time.Now()
		_, err = file.Write(page)
		err = cmp.Or(err, file.Sync())
		times = append(times, milliseconds(time.Since(start)))
	}
	return median(times), err
}

func (b *bench) backlog() ([]row, error) {
	const small, large = 100_000, 1_000_000
	var start time.Duration
	var stampErrors []float64
	memory := map[int]float64{}
	for _, size := range []int{small, large} {
		err := b.with(setup{backlog: size}, func(r *rig) (err error) {
			if err := r.await(func() bool { return r.requests >= small/2 }); err != nil {
				return err
			}
			start = r.first.Sub(r.started)
			if memory[size], err = r.peakMemory(); err == nil && size == large {
				stampErrors, err = r.stampErrors(large)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	worst, growth := percentile(stampErrors, 99), 100*(memory[large]/memory[small]-1)
	return []row{
		{"Timestamp error while a backlog drains at full speed, 99th percentile", fmt.Sprintf("%.1f ms", worst), "", "Under 5 ms", worst < 5},
		{"Start to first delivery, 1,000,000 frames waiting", fmt.Sprintf("%.0f ms", milliseconds(start)), "", "Under 1 s", start < time.Second},
		{"Peak memory then, and with 100,000", fmt.Sprintf("%.1f and %.1f MB", memory[large], memory[small]), "", "Within 20 %", growth <= 20},
	}, nil
}

// stampErrors compares the times that frames are given with when they were sent.
func (r *rig) stampErrors(backlog int) (errors []float64, err error) {
	sent, err := r.trickle(500, gap)
	r.mu.Lock()
	defer r.mu.Unlock()
	if err == nil && r.requests >= backlog {
		err = fmt.Errorf("the backlog of %d ran out during the measurement", backlog)
	}
	for n := 0; n < len(sent) && err == nil; n++ {
		var heard time.Time
		heard, err = r.arrivals[n].heard()
		errors = append(errors, milliseconds(heard.Sub(sent[n]).Abs()))
	}
	return errors, err
}

func (b *bench) idle() (rows []row, err error) {
	const period = time.Minute
	err = b.with(setup{}, func(r *rig) error {
		if _, err := r.trickle(1, 2*time.Second); err != nil {
			return err
		}
		read := func() (time.Duration, float64, error) {
			used, err := r.cpuTime()
			written, writtenErr := r.counter("io", "write_bytes")
			return used, written, cmp.Or(err, writtenErr)
		}
		usedBefore, writtenBefore, errBefore := read()
		time.Sleep(period)
		used, written, err := read()
		percent, written := 100*(used-usedBefore).Seconds()/period.Seconds(), written-writtenBefore
		rows = []row{{"Idle, for a minute", fmt.Sprintf("%.3f %% of a core, %.0f bytes written", percent, written), "", "Under 0.1 %, no writes", percent < 0.1 && written == 0}}
		return cmp.Or(errBefore, err)
	})
	return rows, err
}

// writes starts from a queue with history, whose indexes are deeper than a new
// one's, and runs for long enough to take in SQLite's checkpoints.
func (b *bench) writes() (rows []row, err error) {
	const history, frames = 20_000, 1000
	err = b.with(setup{backlog: history}, func(r *rig) error {
		if err := r.await(func() bool { return r.requests >= history }); err != nil {
			return err
		}
		time.Sleep(time.Second)
		before, errBefore := r.counter("io", "write_bytes")
		_, errSending := r.trickle(frames, gap)
		after, err := r.counter("io", "write_bytes")
		each := (after - before) / frames / 1000
		if each == 0 {
			return fmt.Errorf("the kernel counted no writes; give -dir a folder on a real disk, not %s", b.dir)
		}
		rows = []row{{"Written for one frame, heard and delivered", fmt.Sprintf("%.1f kB", each), "", "Under 40 kB", each < 40}}
		return cmp.Or(errBefore, errSending, err)
	})
	return rows, err
}
