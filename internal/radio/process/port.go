package process

import (
	"fmt"
	"math/rand/v2"
	"net"
	"strconv"
	"sync/atomic"
)

// The range lies below the ports that the system hands out, and Direwolf takes none over 49151.
const firstPort, ports = 20_000, 12_000

var (
	portOffset = rand.Int64N(ports)
	portsGiven atomic.Int64
)

// FreePort returns a loopback port for a child to listen on. They are given in turn, so that
// two children that start together never get the same, and no stream is taken for another's.
func FreePort() (port string, err error) {
	for range 100 {
		port = strconv.FormatInt(firstPort+(portOffset+portsGiven.Add(1))%ports, 10)
		var listener net.Listener
		if listener, err = net.Listen("tcp", "127.0.0.1:"+port); err == nil {
			return port, listener.Close()
		}
	}
	return "", fmt.Errorf("no port on loopback is free: %w", err)
}
