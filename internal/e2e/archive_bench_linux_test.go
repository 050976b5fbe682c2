package e2e

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/packed"
	"github.com/sidsd/sidsd/kiss"
)

// BenchmarkArchive sends archives of small captures, in turn KISS and a table, to a server
// on loopback. Use -benchtime 1x.
func BenchmarkArchive(b *testing.B) {
	const framesEach = 10
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		_, _ = io.WriteString(w, "OK")
	}))
	defer server.Close()
	var files []string
	for n := range 10_000 {
		content := ""
		for i := n * framesEach; i < (n+1)*framesEach; i++ {
			frame := kiss.Frame{Time: duringPass.Add(time.Duration(i) * time.Millisecond)}
			frame.Data = fmt.Appendf(nil, "%s%84d", uwe3Header, i)
			if n%2 == 0 {
				content += encode(frame)
			} else {
				content += frame.Time.Format(time.RFC3339Nano) + "," + hexOf(frame) + "\n"
			}
		}
		files = append(files, fmt.Sprint("passes/", n), content)
	}
	for _, kind := range []struct {
		name string
		pack func(...string) string
	}{{"zip", packed.ZIP}, {"tar.gz", packed.TarGz}} {
		for _, count := range []int{1000, 10_000} {
			b.Run(fmt.Sprint(kind.name, "/", count), func(b *testing.B) {
				site := newSite(b, "destinations: [{name: operator, url: %q}]", server.URL)
				archive, peak := site.write("old", kind.pack(files[:2*count]...)), 0
				for b.Loop() {
					os.RemoveAll(site.path("state"))
					p := site.start("replay", archive)
					peak = max(peak, peakMemory(p))
					p.expectExit(0)
					p.says(fmt.Sprint(count*framesEach, " sent"))
					used := p.command.ProcessState.UserTime() + p.command.ProcessState.SystemTime()
					b.ReportMetric(used.Seconds()*1000/float64(count), "CPU-ms/file")
				}
				b.ReportMetric(float64(peak)/1024, "peak-MiB")
			})
		}
	}
}
