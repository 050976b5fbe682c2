//go:build linux

package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/dev/fileclock"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/station"
	"github.com/sidsd/sidsd/kiss"
)

const oneDay = 24 * time.Hour

// day adds up two runs of a whole station. One is in real time, and gives the cost of
// waiting and following. In the other the clock jumps from pass to pass, which gives
// the cost of all that happens in a day.
func (b *bench) day() ([]row, error) {
	// The first downloads take two rounds, half a minute apart. The other run counts a day's.
	const settling, sample = 45 * time.Second, 3 * time.Minute
	var w wholeStation
	defer w.stop()
	if err := w.start(b); err != nil {
		return nil, err
	}
	var steady usage
	err := b.with(w.setup, func(r *rig) (err error) {
		time.Sleep(settling)
		if steady, err = r.rest(sample); err != nil {
			return err
		}
		return w.look("/api/status", `"state":"following"`)
	})
	if err != nil {
		return nil, err
	}
	d := simulatedDay{wholeStation: &w}
	if err := d.run(b); err != nil {
		return nil, err
	}
	const samples = oneDay / sample
	total := usage{d.spent.cpu + steady.cpu*samples, d.spent.written + steady.written*float64(samples)}
	what := fmt.Sprintf("A day of a whole station (%d passes, %d frames, %d of them forwarded): CPU", d.passes, framesADay, d.forwarded)
	return []row{
		{measure: what, target: "Under 0.3 % of a core", met: total.percentOf(oneDay) < 0.3,
			ours: fmt.Sprintf("%.0f s, %.2f %% of a core; %.0f s of it for waiting and following", total.cpu.Seconds(), total.percentOf(oneDay), (steady.cpu * samples).Seconds())},
		{measure: "Written in that day", ours: fmt.Sprintf("%.0f MB", total.written/1e6), target: "Under 100 MB", met: total.written < 100e6},
		{measure: "Peak memory in that day, resident and anonymous", ours: fmt.Sprintf("%.1f and %.1f MB", d.peak.resident, d.peak.anonymous)},
	}, nil
}

// look asks the status page for something, and checks that the answer has some text.
func (w *wholeStation) look(route, want string) error {
	response, err := http.Get("http://" + w.page + route)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err == nil && (response.StatusCode != http.StatusOK || !bytes.Contains(body, []byte(want))) {
		err = fmt.Errorf("%s lacks %s: %s %.2000s", route, want, response.Status, body)
	}
	return err
}

// A simulatedDay is the run in which the clock jumps.
type simulatedDay struct {
	*wholeStation
	begins    time.Time
	clockFile string

	spent             usage
	peak              memory
	passes, forwarded int
}

func (d *simulatedDay) run(b *bench) error {
	d.begins, d.clockFile = time.Now().Add(time.Hour), filepath.Join(d.dir, "clock")
	d.program, d.env = filepath.Join(b.dir, "sidsd-testhooks"), append(d.env, "SIDSD_TEST_CLOCK="+d.clockFile)
	var passes []passes.Entry
	var listed []struct {
		NORAD     int
		Callsigns []string
	}
	err := cmp.Or(build(d.program, "testhooks"), d.setClock(d.begins),
		ask(b, d.dir, &passes, "schedule", "--start", d.begins.UTC().Format(time.RFC3339), "--hours", "24"),
		ask(b, d.dir, &listed, "satellites"))
	if err != nil {
		return err
	}
	callsigns := map[int][]string{}
	for _, satellite := range listed {
		callsigns[satellite.NORAD] = satellite.Callsigns
	}
	d.passes = len(passes)
	return b.with(d.setup, func(r *rig) error {
		used, err := r.spend(func() (err error) {
			d.peak, err = r.watchMemory(func() error { return d.live(r, passes, callsigns) })
			return err
		})
		d.spent.add(used)
		return err
	})
}

// ask runs a command of sidsd, and collects its lines of JSON.
func ask[T any](b *bench, dir string, into *[]T, words ...string) error {
	command := exec.Command(b.program, append(words, "--json")...)
	command.Dir = dir
	output, err := command.Output()
	for line := range bytes.Lines(output) {
		var value T
		err = cmp.Or(err, json.Unmarshal(line, &value))
		*into = append(*into, value)
	}
	if err != nil || len(*into) == 0 {
		return fmt.Errorf("sidsd %s gave nothing: %w", words[0], cmp.Or(err, io.EOF))
	}
	return nil
}

// setClock moves the time since the boot too, as if the time had passed.
func (d *simulatedDay) setClock(to time.Time) error {
	now := time.Now()
	return fileclock.Clock(d.clockFile).Set(fileclock.Setting{Boot: "day", Booted: now.Add(d.begins.Sub(to)), Set: now, Shows: to, Synchronised: true})
}

// live sends each pass's share of the frames, once the rig has been tuned and read.
func (d *simulatedDay) live(r *rig, passes []passes.Entry, callsigns map[int][]string) error {
	const tuning, apart = 900 * time.Millisecond, 10 * time.Millisecond
	pruned, looked, downloads := d.begins, d.begins, d.downloads.Load()
	for n, pass := range passes {
		now := pass.Start.Add(pass.End.Sub(pass.Start.Time) / 2)
		err := d.setClock(now)
		for ; err == nil && now.Sub(pruned) >= station.PruneInterval; pruned = pruned.Add(station.PruneInterval) {
			err = d.prune(pruned)
		}
		time.Sleep(tuning)
		for number := n * framesADay / len(passes); err == nil && number < (n+1)*framesADay/len(passes); number++ {
			_, err = r.tnc.Write(kiss.Append(nil, kiss.Frame{Data: frameFrom(callsigns[pass.NORAD], number)}))
			time.Sleep(apart)
		}
		if now.Sub(looked) >= time.Hour {
			looked = looked.Add(time.Hour)
			err = cmp.Or(err, d.look("/", ""), d.look(fmt.Sprint("/satellites/", pass.NORAD), ""))
		}
		if err != nil {
			return err
		}
	}
	// The lists are due a day after the first run fetched them.
	err := r.await(func() bool { d.forwarded = len(r.arrivals); return d.downloads.Load() > downloads })
	time.Sleep(10 * time.Second) // for merging them, and planning again
	if err == nil && d.forwarded < framesADay*3/4 {
		err = fmt.Errorf("only %d frames were forwarded, so the day would look too cheap", d.forwarded)
	}
	return err
}

// prune does in this process what the daemon's timer would, had the time really passed.
func (d *simulatedDay) prune(now time.Time) error {
	q, err := queue.Open(filepath.Join(d.dir, "state"), queue.Options{})
	if err != nil {
		return err
	}
	used, err := process(os.Getpid()).spend(func() error {
		_, err := q.Prune(now.Add(-historyDays*oneDay), 1<<30)
		return err
	})
	d.spent.add(used)
	return errors.Join(err, q.Close())
}
