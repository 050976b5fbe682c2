package e2e

import (
	"io"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/sids"
)

// BenchmarkServe has 64 stations submit frames of 100 bytes to a process with the
// default settings, kills it, and counts what is in its database.
func BenchmarkServe(b *testing.B) {
	server := startServe(b)
	var next atomic.Int64
	var stations sync.WaitGroup
	b.ResetTimer()
	for station := range 64 {
		stations.Go(func() {
			client := &http.Client{Transport: new(http.Transport)}
			defer client.CloseIdleConnections()
			frame := forward.Frame{
				NORAD: 39446, Callsign: "TEST" + strconv.Itoa(station), Latitude: 49.7813, Longitude: 9.9738, Frequency: 437385000,
				Data: []byte(uwe3Header + strings.Repeat("x", 84)), Pointing: &forward.Pointing{Azimuth: 10.5, Elevation: 34},
			}
			for n := next.Add(1); n <= int64(b.N); n = next.Add(1) {
				frame.Time = duringPass.Add(time.Duration(n) * time.Second)
				response, err := client.Post("http://"+server.address+"/sids", "application/x-www-form-urlencoded", strings.NewReader(sids.Encode(frame)))
				if err != nil {
					b.Error(err)
					return
				}
				text, _ := io.ReadAll(response.Body)
				response.Body.Close()
				if string(text) != "OK" {
					b.Errorf("%s: %s", response.Status, text)
					return
				}
			}
		})
	}
	stations.Wait()
	b.StopTimer()
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "submissions/s")
	server.kill()
	if got := len(server.frames()); got != b.N {
		b.Fatalf("%d frames are stored, of %d acknowledged", got, b.N)
	}
}
