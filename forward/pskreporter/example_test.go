package pskreporter_test

import (
	"context"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/sidsd/sidsd/forward/pskreporter"
)

func Example() {
	service, err := net.ListenPacket("udp", "127.0.0.1:0") // Stands in for PSK Reporter.
	if err != nil {
		fmt.Println(err)
		return
	}
	defer service.Close()

	reporter, err := pskreporter.New(service.LocalAddr().String(), pskreporter.Station{Callsign: "DL0TST", Locator: "JN49xs", Software: "example 1.0"})
	if err != nil {
		fmt.Println(err)
		return
	}
	ctx, stop := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { reporter.Run(ctx) })

	for range 10 { // Ten beacons make one report.
		if err := reporter.Add(pskreporter.Report{Callsign: "DP0UWG", Frequency: 437_385_000, Mode: "PKT", Time: time.Now()}); err != nil {
			fmt.Println(err)
		}
	}
	stop()
	running.Wait()
	fmt.Println("sent:", reporter.Status().Sent)
	// Output: sent: 1
}
