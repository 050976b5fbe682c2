package e2e

import (
	"context"
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/internal/support/wait"
)

const chartedFrames, chartedNORAD = 100_000, 7

// A charted is a frame that is stored many times, and the fields to draw of it.
type charted struct {
	data            []byte
	folder, decoder string // empty for a built-in decoder
	fields          string
}

func chartedAt(n int) time.Time { return duringPass.Add(time.Duration(n) * 10 * time.Second) }

func benchCharted(b *testing.B, bench func(*testing.B, charted)) {
	b.Run("built-in", func(b *testing.B) { bench(b, charted{data: realBeacon(0), fields: "batt_a_mv,batt_b_mv,power_mw"}) })
	for _, decoder := range []string{"catsat", "lightsail2", "equisat"} {
		b.Run(decoder, func(b *testing.B) {
			folder, frames := realFrames(b)
			frame := frames[slices.IndexFunc(frames, func(f realFrame) bool { return f.Decoder == decoder+".ksy" })]
			maps.DeleteFunc(frame.Fields, func(_ string, value any) bool { _, numeric := value.(float64); return !numeric })
			data, _ := hex.DecodeString(frame.Hex)
			bench(b, charted{data, folder, decoder, strings.Join(slices.Sorted(maps.Keys(frame.Fields))[:3], ",")})
		})
	}
}

// measure draws the chart, and reports the process's CPU time and its peak memory before and after.
func (c charted) measure(b *testing.B, p *process, base string) {
	awaitTextAt(b, fmt.Sprintf("%sapi/telemetry/latest?norad=%d", base, chartedNORAD), `"decoded":1000`)
	before, cpu := p.peakResidentKiB(), p.cpuTime()
	for b.Loop() {
		answer := textAt(b, fmt.Sprintf("%sapi/telemetry/series?norad=%d&fields=%s", base, chartedNORAD, url.QueryEscape(c.fields)))
		if !strings.Contains(answer, fmt.Sprintf(`"frames":%d`, chartedFrames)) || strings.Contains(answer, `"points":[]`) {
			b.Fatalf("the chart is %.300s", answer)
		}
	}
	b.ReportMetric((p.cpuTime()-cpu).Seconds()/float64(b.N), "cpu-s/op")
	b.ReportMetric(float64(before)/1024, "MiB-before")
	b.ReportMetric(float64(p.peakResidentKiB())/1024, "MiB-peak")
}

func (p *process) cpuTime() time.Duration {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", p.command.Process.Pid))
	var user, system time.Duration
	if err == nil {
		_, err = fmt.Sscan(strings.Join(strings.Fields(string(stat))[13:15], " "), &user, &system)
	}
	if err != nil {
		p.t.Fatal(err)
	}
	return (user + system) * 10 * time.Millisecond
}

// BenchmarkStationChart forwards frames meanwhile, and reports their median and
// longest time from the TNC to the server, first without a chart.
func BenchmarkStationChart(b *testing.B) {
	benchCharted(b, func(b *testing.B, c charted) {
		more := "satellites: [{name: UWE-3, norad: 39446, horizon: ignore, match: {callsign: DP0UWG}}, {name: S, norad: 7, match: {callsign: S}"
		if c.decoder != "" {
			more = fmt.Sprintf("decoders: {folders: [%q]}\n%s, decoder: %s", c.folder, more, c.decoder)
		}
		site, tnc, server := newRelay(b, "http: {listen: \"127.0.0.1:0\"}\n"+more+"}]")
		records := make([]queue.Record, chartedFrames)
		for n := range records {
			records[n] = queue.Record{Satellite: "S", Origin: "tnc", Frame: forward.Frame{NORAD: chartedNORAD, Callsign: "DL0TST", Time: chartedAt(n), Data: c.data}}
		}
		q, err := queue.Open(site.path("state"), queue.Options{})
		if err != nil || errors.Join(q.Store(records), q.Close()) != nil {
			b.Fatal("cannot fill the queue: ", err)
		}
		arrived := make(chan struct{}, 1)
		server.setFault(func(http.ResponseWriter, *http.Request) bool { arrived <- struct{}{}; return false })
		daemon, sent := site.start("run"), 0
		forwardDuring := func(work func()) (delays []time.Duration) {
			stop := wait.Background(b.Context(), func(ctx context.Context) {
				wait.Every(ctx, 50*time.Millisecond, func() {
					start := time.Now()
					sent++
					tnc.send(beacon(sent))
					<-arrived
					delays = append(delays, time.Since(start))
				})
			})
			func() { defer stop(); work() }()
			return slices.Sorted(slices.Values(delays))
		}
		page := daemon.awaitPage()
		forwardDuring(func() { time.Sleep(time.Second) }) // The link comes up.
		idle := forwardDuring(func() { time.Sleep(2 * time.Second) })
		busy := forwardDuring(func() { c.measure(b, daemon, page) })
		for name, delays := range map[string][]time.Duration{"idle": idle, "busy": busy} {
			b.ReportMetric(delays[len(delays)/2].Seconds()*1000, "ms-median-"+name)
			b.ReportMetric(slices.Max(delays).Seconds()*1000, "ms-max-"+name)
		}
	})
}

func BenchmarkReceiverChart(b *testing.B) {
	for engine, database := range map[string]func(testing.TB) string{
		"sqlite": func(b testing.TB) string { return filepath.Join(b.TempDir(), "received.db") }, "postgres": testenv.Postgres,
	} {
		b.Run(engine, func(b *testing.B) {
			benchCharted(b, func(b *testing.B, c charted) {
				args := []string{"--database", database(b)}
				if c.fill(b, args[1]); c.decoder != "" {
					args = append(args, "--decoder", fmt.Sprintf("%d=%s/%s.ksy", chartedNORAD, c.folder, c.decoder))
				}
				server := startServe(b, args...)
				c.measure(b, server.process, "http://"+server.address+"/")
			})
		})
	}
}

func (c charted) fill(b *testing.B, database string) {
	db, err := store.Open(b.Context(), database)
	if err != nil {
		b.Fatal(err)
	}
	defer db.Close()
	const senders = 500
	var group sync.WaitGroup
	for sender := range senders {
		group.Go(func() {
			for n := sender; n < chartedFrames; n += senders {
				if _, err := db.Add(b.Context(), store.Frame{NORAD: chartedNORAD, Station: "DL0TST", Time: chartedAt(n), Data: c.data}); err != nil {
					b.Error(err)
					return
				}
			}
		})
	}
	group.Wait()
	if strings.HasPrefix(database, "postgres:") { // Autovacuum would do this within a minute.
		direct, err := sql.Open("pgx", database)
		if err == nil {
			defer direct.Close()
			_, err = direct.ExecContext(b.Context(), "ANALYZE")
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}
