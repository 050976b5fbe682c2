package main

import (
	"context"
	"errors"
	"flag"
	"net"

	"github.com/sidsd/sidsd/internal/demo/dongle"
	"github.com/sidsd/sidsd/internal/dev/machine"
)

// rtlTCP hears the beacons through a crystal that is 12 ppm fast.
func rtlTCP() error {
	address, port := flag.String("a", "127.0.0.1", ""), flag.String("p", "1234", "")
	for _, unused := range []string{"d", "n", "f", "s"} {
		flag.String(unused, "", "")
	}
	flag.Parse()
	air := &dongle.Air{Start: machine.Dawn, PPM: 12}
	for _, beacon := range machine.Beacons {
		orbit, err := beacon.Orbit()
		if err != nil {
			return err
		}
		air.Transmitters = append(air.Transmitters, &dongle.Transmitter{
			Frequency: dongle.InOrbit(machine.Station, orbit, beacon.Downlink), Strength: 60,
			Period: machine.BeaconPeriod, Burst: beacon.Burst,
		})
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(*address, *port))
	if err != nil {
		return err
	}
	(&dongle.Server{Air: air}).Serve(context.Background(), listener)
	return errors.New("its port has closed")
}
