package hamlib_test

import (
	"bufio"
	"context"
	"fmt"
	"net"

	"github.com/sidsd/sidsd/track"
	"github.com/sidsd/sidsd/track/hamlib"
)

// A real rotctld is usually at "localhost:4533".
func Example() {
	rotctld, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		fmt.Println(err)
		return
	}
	defer rotctld.Close()
	go playFlippedRotator(rotctld)

	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	hamlib.WatchRotator(ctx, rotctld.Addr().String(), func(azimuth, elevation track.Degrees, err error) {
		fmt.Println(azimuth, elevation, err)
		stop()
	})
	// Output: 190 60 <nil>
}

// playFlippedRotator answers for an antenna that has tipped over past the zenith.
func playFlippedRotator(listener net.Listener) {
	conn, err := listener.Accept()
	if err != nil {
		return
	}
	defer conn.Close()
	for commands := bufio.NewScanner(conn); commands.Scan(); {
		fmt.Fprint(conn, "get_pos:\nAzimuth: 10.00\nElevation: 120.00\nRPRT 0\n")
	}
}
