package e2e

import (
	"bufio"
	"cmp"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/dev/packet"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/track/elements"
	"github.com/sidsd/sidsd/track/sgp4"
)

const (
	grownFrames = 1_000_000
	grownPasses = 365 * 150
	grownSpan   = 365 * 24 * time.Hour
	rareNORAD   = 39446
)

// grownUntil is the day of the real elements.
var grownUntil = time.Date(2026, time.August, 8, 12, 0, 0, 0, time.UTC)

// grownFrame is the nth of a year, in the given pass. A third are unidentified, half of those
// with no path, so that they might be a satellite's. Of the rest, 20 are ambiguous, and the
// first few are a rare satellite's. Half of the others have telemetry.
func grownFrame(n int, at time.Time, pass queue.Pass) queue.Record {
	r := queue.Record{Origin: "tnc", Frame: forward.Frame{
		Callsign: "DL0TST", Latitude: 49.7813, Longitude: 9.9738, Time: at,
		Data: packet.New("DP0SAT>CQ", fmt.Sprintf("%80d", n)),
	}}
	switch {
	case n%3 == 0:
		r.Held, r.Detail = queue.HoldUnidentified, "no satellite fits"
		r.Data = packet.New(fmt.Sprintf("DL%dXY>APRS%s", n%200, strings.Repeat(",WIDE1-1", n%2)), fmt.Sprintf("%80d", n))
	case n%(grownFrames/20/3*3) == 1:
		r.Held, r.Detail = queue.HoldAmbiguous, "several satellites fit"
	case n < 50:
		r.NORAD, r.Satellite, r.Data = rareNORAD, "UWE-3", realBeacon(n)
	default:
		r.NORAD, r.Satellite, r.Pass = pass.NORAD, pass.Satellite, pass.ID
		if n%3 == 2 {
			r.Data = realBeacon(n % 100)
		}
		r.Pointing = &forward.Pointing{Azimuth: float64(n % 360), Elevation: float64(n % 89)}
	}
	if r.Held == "" {
		r.Deliveries = []queue.Delivery{{Destination: "operator"}}
	}
	return r
}

// grow stores a year of passes and frames, with all that could be delivered marked so.
func grow(dir string, sets []elements.Set) error {
	q, err := queue.Open(dir, queue.Options{})
	if err != nil {
		return err
	}
	var pass queue.Pass
	var group []queue.Record
	for n := 0; n < grownFrames && err == nil; n++ {
		at := grownUntil.Add(grownSpan/grownFrames*time.Duration(n) - grownSpan)
		if id := int64(n)*grownPasses/grownFrames + 1; id != pass.ID {
			set := sets[id%100]
			if set.NORAD == rareNORAD {
				set = sets[100]
			}
			details, _ := json.Marshal(passes.Details{Station: baseStation, Elements: []sgp4.Elements{set.Elements}})
			pass = queue.Pass{
				ID: id, Origin: "tnc", NORAD: set.NORAD, Satellite: set.Name,
				Start: at, End: at.Add(grownSpan / grownPasses), Detail: string(details), Outcome: queue.PassHeard,
			}
			q.AddPass(pass)
		}
		if group = append(group, grownFrame(n, at, pass)); len(group) == 5000 {
			err, group = q.Store(group), nil
		}
	}
	if err := errors.Join(err, q.Close()); err != nil {
		return err
	}
	db, err := sql.Open("sqlite", filepath.Join(dir, "queue.db"))
	if err != nil {
		return err
	}
	_, err = db.Exec(`UPDATE deliveries SET state = 'delivered', due = NULL, attempts = 1`)
	return errors.Join(err, db.Close())
}

// grownSite discovers by the real lists and elements, and has a year behind it.
func grownSite(b *testing.B) *site {
	state := cmp.Or(os.Getenv("SIDSD_BENCH_STATE"), b.TempDir())
	s, _, _ := newRelay(b, fmt.Sprintf("%s\nstate_dir: %q\nhttp: {listen: \"127.0.0.1:0\"}\n"+
		"history: {max_age: 1000d, max_size: 10 GiB}", discoverWith(realLists(b)...), state))
	text, err := os.ReadFile(testenv.Shared(b, "data/directory/elements-2026-08-08.3le"))
	if err != nil {
		b.Fatal(err)
	}
	s.write("elements.txt", string(text))
	pi{s, time.Now()}.setClock("boot", grownUntil.Sub(duringPass), true)
	if _, err := os.Stat(filepath.Join(state, "queue.db")); err != nil {
		sets, _ := elements.Parse(text)
		if err := grow(state, sets); err != nil {
			b.Fatal(err)
		}
	}
	return s
}

// commandCPU runs a command to its end, or for so many lines if that is above 0.
func commandCPU(b *testing.B, s *site, lines int, want string, args ...string) time.Duration {
	command := s.command(args...)
	out, err := command.StdoutPipe()
	if err != nil || command.Start() != nil {
		b.Fatal("cannot start ", args)
	}
	var said string
	for n, scanner := 1, bufio.NewScanner(out); scanner.Scan(); n++ {
		if said += scanner.Text() + "\n"; n == lines {
			_ = out.Close() // as "head" does
			break
		}
	}
	if _ = command.Wait(); !strings.Contains(said, want) {
		b.Fatalf("%v did not say %q:\n%s", args, want, said)
	}
	return command.ProcessState.UserTime() + command.ProcessState.SystemTime()
}

// BenchmarkAGrownStation reports the CPU time of the command and the daemon together. Each
// question goes to a new daemon, so no cache helps. The state is built in the folder
// SIDSD_BENCH_STATE, if that is set, and is found there the next time.
func BenchmarkAGrownStation(b *testing.B) {
	s := grownSite(b)
	command := func(lines int, want string, args ...string) func(*testing.B, string) time.Duration {
		return func(b *testing.B, _ string) time.Duration { return commandCPU(b, s, lines, want, args...) }
	}
	route := func(path, want string) func(*testing.B, string) time.Duration {
		return func(b *testing.B, base string) time.Duration {
			if answer := textAt(b, base+path); !strings.Contains(answer, want) {
				b.Fatalf("%s has no %s: %.500s", path, want, answer)
			}
			return 0
		}
	}
	status := command(0, "333334 unidentified", "status")
	first := s.start("run") // It leaves the lists merged, as a station's daemon has.
	first.awaitPage()
	first.cpuAtRest()
	first.stop()
	for _, c := range []struct {
		name   string
		daemon bool
		ask    func(b *testing.B, page string) time.Duration
	}{
		{"StatusAlone", false, status},
		{"Status", true, status},
		{"Page", true, route("", `class="flown"`)},
		{"Ambiguous", false, command(0, "ambiguous", "queue", "list", "--held", "ambiguous")},
		{"Unidentified", false, command(50, "unidentified", "queue", "list", "--held", "unidentified")},
		{"RareLatest", true, route(fmt.Sprint("api/telemetry/latest?norad=", rareNORAD), "batt_a_mv")},
	} {
		b.Run(c.name, func(b *testing.B) {
			var cpu time.Duration
			for b.Loop() {
				if !c.daemon {
					cpu += c.ask(b, "")
					continue
				}
				daemon := s.start("run")
				b.Cleanup(daemon.kill)
				page := daemon.awaitPage()
				before := daemon.cpuAtRest()
				cpu += c.ask(b, page)
				cpu += daemon.cpuAtRest() - before
				daemon.stop()
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(cpu.Seconds()/float64(b.N), "cpu-s/op")
		})
	}
}

// cpuAtRest waits for work in the background to end, and returns the CPU time so far.
func (p *process) cpuAtRest() time.Duration {
	for last := time.Duration(-1); ; time.Sleep(500 * time.Millisecond) {
		now := p.cpuTime()
		if now == last {
			return now
		}
		last = now
	}
}
