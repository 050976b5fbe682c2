//go:build linux

package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/sky/catalog"
)

var listNames = []string{"je9pel.csv", "satnogs-satellites.json", "satnogs-transmitters.json"}

// everyOrbit writes the orbits in b.lists, moved to today and less UWE-3's, and returns the file.
func (b *bench) everyOrbit() (path string, err error) {
	paths, _ := filepath.Glob(filepath.Join(b.lists, "*.3le"))
	if len(paths) == 0 {
		return "", skipped(fmt.Sprintf("give -lists a folder with a .3le file and %s", strings.Join(listNames, ", ")))
	}
	text, err := os.ReadFile(paths[0])
	var moved strings.Builder
	now := time.Now().UTC()
	for line := range strings.Lines(string(text)) {
		if len(line) >= 69 && line[0] == '1' { // The checksum is left off.
			line = fmt.Sprintf("%s%02d%03d%s\n", line[:18], now.Year()%100, now.YearDay(), line[23:68])
		}
		if !strings.Contains(line, " 39446") {
			moved.WriteString(line)
		}
	}
	path = filepath.Join(b.dir, "all.3le")
	return path, cmp.Or(err, os.WriteFile(path, []byte(moved.String()), 0o600))
}

// A cost is what one run of the daemon took.
type cost struct{ start, startCPU, idle, peak float64 }

func (c cost) describeStart() string {
	return fmt.Sprintf("%.0f ms (%.0f ms of CPU)", 1000*c.start, 1000*c.startCPU)
}

func (b *bench) cost(s setup, period time.Duration) (c cost, err error) {
	err = b.with(s, func(r *rig) error {
		c.start = r.connected.Sub(r.started).Seconds()
		c.startCPU = r.startCPU.Seconds()
		if _, err := r.trickle(100, gap); err != nil {
			return err
		}
		used, restErr := r.rest(period)
		c.idle = used.percentOf(period)
		c.peak, err = r.peakMemory()
		return cmp.Or(restErr, err)
	})
	return c, err
}

func (b *bench) directory() ([]row, error) {
	orbits, err := b.everyOrbit()
	if err != nil {
		return nil, err
	}
	list := func(n int) string { return filepath.Join(b.lists, listNames[n]) }
	satellites := fmt.Sprintf("elements: {files: [elements.txt, %q]}\ndiscover: true\ndirectory: {files: [%q, %q, %q]}\n",
		orbits, list(0), list(1), list(2))
	// The second run finds the merged lists that the first one left.
	discovering := setup{satellites: satellites, dir: filepath.Join(b.dir, "discovering")}
	first, errFirst := b.cost(discovering, time.Second)
	with, errWith := b.cost(discovering, time.Minute)
	without, errWithout := b.cost(setup{}, time.Second)
	if err := cmp.Or(errFirst, errWith, errWithout); err != nil {
		return nil, err
	}
	label, err := labelTime(filepath.Join(discovering.dir, "config.yaml"))
	more, moreIfNew := with.peak-without.peak, first.peak-without.peak
	return []row{
		{"With the directory: start to the TNC's link", with.describeStart(), "", "Under 0.5 s", with.start < 0.5},
		{"The same if the lists are new", first.describeStart(), "", "Under 0.5 s", first.start < 0.5},
		{"With the directory: labelling and tagging a frame", fmt.Sprintf("%.1f µs of CPU", label), "", "Under 20 µs", label < 20},
		{"With the directory: idle, for a minute", fmt.Sprintf("%.3f %% of a core", with.idle), "", "Under 0.2 %", with.idle < 0.2},
		{"With the directory: more peak memory than without", fmt.Sprintf("%.1f MB", more), "", "Under 8 MB", more < 8},
		{"The same if the lists are new", fmt.Sprintf("%.1f MB", moreIfNew), "", "Under 8 MB", moreIfNew < 8},
	}, err
}

// labelTime runs the rules in this process, and returns microseconds of CPU for a frame.
func labelTime(path string) (float64, error) {
	const frames = 200_000
	cfg, err := config.Load(path, 0)
	if err != nil {
		return 0, err
	}
	neighbours, err := intake.LoadNeighbours(cfg.StateDir)
	rules := &intake.Rules{Catalog: catalog.Load(cfg), Neighbours: neighbours}
	o := rules.Observe("tnc", 0, frame(0))
	start, self := time.Now(), process(os.Getpid())
	before, errBefore := self.cpuTime()
	for n := 0; n < frames && err == nil; n++ {
		o.Time, o.TimedBy = start.Add(time.Duration(n)*time.Microsecond), intake.ByStation
		if record := rules.Decide(o).Record; record.Frequency == 0 {
			err = fmt.Errorf("a frame got no fDown: %s", record.Detail)
		}
	}
	after, errAfter := self.cpuTime()
	return (after - before).Seconds() * 1e6 / frames, cmp.Or(err, errBefore, errAfter)
}
