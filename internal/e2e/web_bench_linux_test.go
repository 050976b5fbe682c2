package e2e

import (
	"cmp"
	"database/sql"
	"errors"
	"io"
	"net/http"
	"net/http/cookiejar"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/receiver/store"
)

// benchmarkPages reports the CPU time of each page, given as its address and a text that it must have, and
// then that of ten seconds in which nobody looks. Requests are far enough apart that no cache helps.
func benchmarkPages(b *testing.B, client *http.Client, base string, cpu func() time.Duration, pages ...string) {
	measure := func(name string, work func(*testing.B)) {
		b.Run(name, func(b *testing.B) {
			var used time.Duration
			for b.Loop() {
				time.Sleep(1100 * time.Millisecond)
				before := cpu()
				work(b)
				time.Sleep(100 * time.Millisecond) // for the garbage collector
				used += cpu() - before
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(used.Seconds()/float64(b.N), "cpu-s/op")
		})
	}
	for pair := range slices.Chunk(pages, 2) {
		measure(cmp.Or(strings.ReplaceAll(pair[0], "/", "_"), "overview"), func(b *testing.B) {
			response, err := client.Get(base + pair[0])
			if err != nil {
				b.Fatal(err)
			}
			defer response.Body.Close()
			if page, _ := io.ReadAll(response.Body); !strings.Contains(string(page), pair[1]) {
				b.Fatalf("it has no %q: %s", pair[1], page[min(len(page), 1200):min(len(page), 3000)])
			}
		})
	}
	measure("nobody", func(*testing.B) { time.Sleep(10 * time.Second) })
}

func BenchmarkPagesOfAStation(b *testing.B) {
	s := grownSite(b)
	daemon := s.start("run")
	base := daemon.awaitPage()
	daemon.cpuAtRest()
	jar, _ := cookiejar.New(nil) // With no options it cannot fail.
	owner := &http.Client{Jar: jar}
	if response, err := owner.Get(s.loginLink()); err != nil || response.Body.Close() != nil {
		b.Fatal(err)
	}
	satellite := regexp.MustCompile(`satellites/(\d+)`).FindStringSubmatch(textAt(b, base+"satellites"))[1]
	benchmarkPages(b, owner, base, daemon.cpuTime,
		"", "passes heard", "passes", "Older", "passes?outcome=missed", "No pass fits", "passes?to=2026-01-01", "Older",
		"passes/30000", `class="marks good"`, "satellites", "Page 1 of", "satellites/"+satellite, "Battery A voltage",
		"satellites/39446", "Battery A voltage", "frames", "Older", "frames?state=labelled&to=2026-01-01", "Older",
		"frames?state=stored", "Searched back", "frames?source=none", "Searched back",
		"frames?state=held&norad="+satellite, "Searched back", "frames/500000", "Hex",
		"confirm/drop?state=held", "2,000 held frames", "confirm/drop?state=held&source=none", "</html>",
		"confirm/assign?state=ambiguous", "Which satellite")
}

// growReceiver makes 1,000,000 frames over two years, of 5,000 stations and 200 satellites, from one that the
// store has added. Half are UWE-3's, which every station hears. SQL is many times quicker here than the store.
func growReceiver(b *testing.B, driver, database, textType string) *sql.DB {
	must := func(err error) {
		if b.Helper(); err != nil {
			b.Fatal(err)
		}
	}
	first, err := store.Open(b.Context(), database)
	must(err)
	_, err = first.Add(b.Context(), store.Frame{NORAD: 39446, Station: "DL0TST", Time: duringPass, Data: realBeacon(0)})
	must(errors.Join(err, first.Close()))
	db, err := sql.Open(driver, database)
	must(err)
	b.Cleanup(func() { db.Close() })
	const tally = `count(*), max(time), max(received)`
	_, err = db.Exec(`INSERT INTO frames
		(received, address, norad, station, time, digest, latitude, longitude, version, extra, data)
		WITH RECURSIVE n (i) AS (SELECT CAST(1 AS BIGINT) UNION ALL SELECT i + 1 FROM n WHERE i < 999999)
		SELECT time + i * 60000, address, norad + i % 2 * (i % 199 + 1),
			CAST('DL' || (i / 10 % 5000) || 'TST' AS ` + textType + `),
			time + i * 60000, digest, i / 10 % 5000 % 113 - 45, i / 10 % 5000 * 7 % 359 - 179, version, extra, data
		FROM n CROSS JOIN (SELECT * FROM frames WHERE id = 1) AS seed;
		DELETE FROM satellites; DELETE FROM stations; DELETE FROM hours;
		INSERT INTO satellites SELECT norad, ` + tally + ` FROM frames GROUP BY 1;
		INSERT INTO stations SELECT norad, station, ` + tally + `, station FROM frames GROUP BY 1, 2;
		INSERT INTO stations SELECT -1, station, ` + tally + `, station FROM frames GROUP BY 2;
		INSERT INTO hours SELECT norad, time / 3600000, count(*) FROM frames GROUP BY 1, 2;
		INSERT INTO hours SELECT -1, time / 3600000, count(*) FROM frames GROUP BY 2`)
	must(err)
	return db
}

// postgresCPU returns a function that adds up the CPU time of a server's processes.
func postgresCPU(b *testing.B, db *sql.DB) func() time.Duration {
	var pidFile string
	if err := db.QueryRow(`SELECT pg_read_file('postmaster.pid')`).Scan(&pidFile); err != nil {
		b.Fatal(err)
	}
	leader := strings.Fields(pidFile)[0]
	return func() (ticks time.Duration) {
		children, _ := os.ReadFile("/proc/" + leader + "/task/" + leader + "/children")
		for _, pid := range append(strings.Fields(string(children)), leader) {
			if stat, err := os.ReadFile("/proc/" + pid + "/stat"); err == nil {
				for _, field := range strings.Fields(string(stat))[13:17] { // its own, and that of its ended children
					n, _ := strconv.Atoi(field)
					ticks += time.Duration(n)
				}
			}
		}
		if len(children) == 0 {
			b.Fatal("PostgreSQL's processes cannot be found")
		}
		return ticks * 10 * time.Millisecond
	}
}

// BenchmarkPagesOfAReceiver counts PostgreSQL's CPU time with the receiver's.
func BenchmarkPagesOfAReceiver(b *testing.B) {
	run := func(b *testing.B, database string, others func() time.Duration) {
		server := startServe(b, "--database", database)
		benchmarkPages(b, http.DefaultClient, "http://"+server.address+"/",
			func() time.Duration { return server.cpuTime() + others() },
			"", "<strong>5,000</strong>", "stations", "Page 1 of 100", "stations?page=100&sort=latest",
			"Page 100 of 100",
			"stations?q=49", "49TST", "stations/DL4999TST", "What it heard", "satellites", "Page 1 of 4",
			"satellites?q=395", "NORAD 395", "satellites/39446", "The newest", "satellites/39500", "Battery A voltage",
			"frames", "Older", "frames?station=DL7TST&norad=7", "No frame fits", "frames?to=2021-01-01&norad=39446",
			"Older",
			"frames/500000", "Hex")
	}
	b.Run("SQLite", func(b *testing.B) {
		path := filepath.Join(b.TempDir(), "received.db")
		growReceiver(b, "sqlite", path, "TEXT").Close()
		run(b, path, func() time.Duration { return 0 })
	})
	b.Run("PostgreSQL", func(b *testing.B) {
		database := testenv.Postgres(b)
		db := growReceiver(b, "pgx", database, "BYTEA")
		for _, statement := range []string{"VACUUM ANALYZE", "CHECKPOINT"} { // as time would have done
			if _, err := db.Exec(statement); err != nil {
				b.Fatal(err)
			}
		}
		run(b, database, postgresCPU(b, db))
	})
}
