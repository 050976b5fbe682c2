//go:build linux

package main

import (
	"bytes"
	"cmp"
	"errors"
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

const (
	roundTrip = 100 * time.Millisecond
	// leastDrain is in frames a second. Four requests in flight allow 40.
	leastDrain = 38
)

// drainRate waits for some requests, and returns how many came in a second.
func (r *rig) drainRate(requests int) (rate float64, err error) {
	err = r.await(func() bool {
		rate = float64(r.requests) / (r.last.Sub(r.first) + roundTrip).Seconds()
		return r.requests >= requests
	})
	return rate, err
}

func (b *bench) drain() ([]row, error) {
	var ours, theirs float64
	err := cmp.Or(
		b.with(setup{delay: roundTrip, backlog: 400}, func(r *rig) (err error) {
			ours, err = r.drainRate(400)
			return err
		}),
		b.with(setup{delay: roundTrip, forwarder: peer}, func(r *rig) (err error) {
			if _, err = r.tnc.Write(stream(0, 50)); err == nil {
				theirs, err = r.drainRate(50)
			}
			return err
		}))
	return []row{{"Draining a backlog over a 100 ms round trip", fmt.Sprintf("%.1f frames/s", ours), fmt.Sprintf("%.1f frames/s", theirs),
		"38, of a limit of 40", ours >= leastDrain}}, err
}

// fsyncLog is where strace notes the calls that it has delayed.
const fsyncLog = "strace.log"

// slowDisk drains a backlog, longer than sidsd reads ahead, while new frames come in.
func (b *bench) slowDisk() (rows []row, err error) {
	const backlog, news = 700, 100
	for _, delay := range []time.Duration{50 * time.Millisecond, 500 * time.Millisecond} {
		dir := filepath.Join(b.dir, delay.String())
		var rate float64
		err := b.with(setup{delay: roundTrip, backlog: backlog, slowFsync: delay, dir: dir}, func(r *rig) (err error) {
			if _, err = r.trickle(news, roundTrip); err == nil {
				rate, err = r.drainRate(backlog + news)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
		if traced, _ := os.ReadFile(filepath.Join(dir, fsyncLog)); !bytes.Contains(traced, []byte("(DELAYED)")) {
			return nil, errors.New("strace delayed no fsync")
		}
		rows = append(rows, row{fmt.Sprintf("The same, while frames come in and each fsync takes %d ms longer", delay.Milliseconds()),
			fmt.Sprintf("%.1f frames/s", rate), "", "38", rate >= leastDrain})
	}
	return rows, nil
}

// Frames this far apart share no commit.
const gap = 30 * time.Millisecond

func (b *bench) latency() ([]row, error) {
	delay, peaks := map[forwarder]float64{}, map[forwarder][]memory{}
	for _, f := range []forwarder{peer, sidsd} {
		err := b.with(setup{forwarder: f}, func(r *rig) error {
			var sent []time.Time
			peak, err := r.watchMemory(func() (err error) {
				sent, err = r.trickle(300, gap)
				return err
			})
			if err != nil {
				return err
			}
			var delays []float64
			for n, at := range sent {
				delays = append(delays, milliseconds(r.arrivals[n].at.Sub(at)))
			}
			delay[f], peaks[f] = median(delays), []memory{peak}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	fsync, err := b.fsync()
	return []row{
		{"Last byte to request, median", fmt.Sprintf("%.2f ms", delay[sidsd]), fmt.Sprintf("%.2f ms", delay[peer]),
			fmt.Sprintf("The peer's plus one fsync (%.2f ms)", fsync), delay[sidsd] <= delay[peer]+fsync},
		memoryRow("Peak memory in ordinary use (300 single frames)", peaks, 30),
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
	peaks := map[int]float64{}
	for _, size := range []int{small, large} {
		err := b.with(setup{backlog: size}, func(r *rig) (err error) {
			if err := r.await(func() bool { return r.requests >= small/2 }); err != nil {
				return err
			}
			start = r.first.Sub(r.started)
			if peaks[size], err = r.peakMemory(); err == nil && size == large {
				stampErrors, err = r.stampErrors(large)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	worst, growth := percentile(stampErrors, 99), 100*(peaks[large]/peaks[small]-1)
	return []row{
		{"Timestamp error while a backlog drains at full speed, 99th percentile", fmt.Sprintf("%.1f ms", worst), "", "Under 5 ms", worst < 5},
		{"Start to first delivery, 1,000,000 frames waiting", fmt.Sprintf("%.0f ms", milliseconds(start)), "", "Under 1 s", start < time.Second},
		{"Peak memory then, and with 100,000", fmt.Sprintf("%.1f and %.1f MB", peaks[large], peaks[small]), "", "Within 20 %", growth <= 20},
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
		used, err := r.rest(period)
		percent := used.percentOf(period)
		rows = []row{{"Idle, for a minute", fmt.Sprintf("%.3f %% of a core, %.0f bytes written", percent, used.written), "",
			"Under 0.1 %, no writes", percent < 0.1 && used.written == 0}}
		return err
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
		used, err := r.spend(func() error {
			_, err := r.trickle(frames, gap)
			return err
		})
		each := used.written / frames / 1000
		if err == nil && each == 0 {
			return fmt.Errorf("the kernel counted no writes; give -dir a folder on a real disk, not %s", b.dir)
		}
		rows = []row{{"Written for one frame, heard and delivered", fmt.Sprintf("%.1f kB", each), "", "Under 40 kB", each < 40}}
		return err
	})
	return rows, err
}
