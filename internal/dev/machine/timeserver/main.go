// Timeserver answers SNTP on the test machine's loopback. Its argument says how far it is ahead of the system's clock
// at its start. From then on it counts by the monotonic clock, so a client that sets the system's does not move it.
package main

import (
	"encoding/binary"
	"log"
	"net"
	"os"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"
)

func main() {
	ahead, err := time.ParseDuration(os.Args[len(os.Args)-1])
	if err != nil {
		log.Fatal("usage: timeserver DURATION")
	}
	socket, err := net.ListenPacket("udp", "127.0.0.1:123")
	if err != nil {
		log.Fatal(err)
	}
	start := time.Now()
	_, _ = daemon.SdNotify(false, daemon.SdNotifyReady)
	for request := make([]byte, 48); ; {
		_, client, err := socket.ReadFrom(request)
		if err != nil {
			log.Fatal(err)
		}
		if _, err := socket.WriteTo(reply(request, start.Add(ahead+time.Since(start))), client); err != nil {
			log.Print(err)
		}
	}
}

// reply lays out a server's packet as in RFC 4330.
func reply(request []byte, now time.Time) []byte {
	const version4Server, stratum, secondsFrom1900To1970 = 4<<3 | 4, 1, 2208988800
	stamp := uint64(now.Unix()+secondsFrom1900To1970)<<32 | uint64(now.Nanosecond())<<32/1e9
	packet := make([]byte, 48)
	packet[0], packet[1] = version4Server, stratum
	binary.BigEndian.PutUint64(packet[16:], stamp) // when this clock was set
	copy(packet[24:32], request[40:])              // when the client sent
	binary.BigEndian.PutUint64(packet[32:], stamp) // when that arrived
	binary.BigEndian.PutUint64(packet[40:], stamp) // when this left
	return packet
}
