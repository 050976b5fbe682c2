package queue_test

import (
	"fmt"
	"log"
	"os"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
)

// Storing one reception twice queues it once. See package forward for delivery.
func Example() {
	dir, err := os.MkdirTemp("", "queue")
	if err != nil {
		log.Print(err)
		return
	}
	defer os.RemoveAll(dir)
	q, err := queue.Open(dir, queue.Options{})
	if err != nil {
		log.Print(err)
		return
	}
	defer q.Close()

	beacon := queue.Record{
		Frame: forward.Frame{
			Time: time.Date(2020, 4, 29, 15, 1, 10, 0, time.UTC), Data: []byte("beacon"),
			NORAD: 39446, Callsign: "DL0TST",
		},
		Deliveries: []queue.Delivery{{Destination: "operator"}},
	}
	if err := q.Store([]queue.Record{beacon, beacon}); err != nil {
		log.Print(err)
		return
	}
	for record, err := range q.List(queue.Filter{Destination: "operator"}) {
		fmt.Println(record.ID, string(record.Data), record.State(), err)
	}
	// Output: 1 beacon waiting <nil>
}
