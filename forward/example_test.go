package forward_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/forward/sids"
)

// A frame goes through a queue on the disk to a SiDS server.
func Example() {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Println(r.FormValue("noradID"), r.FormValue("timestamp"), r.FormValue("frame"))
		fmt.Fprint(w, "OK")
	}))
	defer server.Close()

	dir, err := os.MkdirTemp("", "queue")
	if err != nil {
		fmt.Println(err)
		return
	}
	defer os.RemoveAll(dir)
	frames, err := queue.Open(dir, queue.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer frames.Close()
	client, err := sids.NewClient(server.URL, sids.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer client.Close()

	ctx, stop := context.WithTimeout(context.Background(), time.Minute)
	defer stop()
	worker := forward.NewWorker(frames.Outbox("operator"), client, forward.Options{
		OnResult: func(forward.Frame, forward.Result, forward.State) { stop() },
	})
	frames.Add(queue.Record{
		Frame: forward.Frame{
			Time: time.Date(2014, 5, 1, 10, 21, 33, 0, time.UTC), Data: []byte{0x88, 0x88, 0x60, 0xAA},
			NORAD: 39446, Callsign: "DL0TST", Latitude: 49.73145, Longitude: 8.95564,
		},
		Deliveries: []queue.Delivery{{Destination: "operator"}},
	})
	worker.Run(ctx)
	fmt.Println(worker.Status().State)
	// Output:
	// 39446 2014-05-01T10:21:33.000Z 888860AA
	// delivering
}
