package config

import (
	"fmt"
	"net"
	"strconv"
)

// HTTP says where the status page and the metrics are served.
type HTTP struct {
	Listen string // Empty if they are off.
}

func readHTTP(t *table) HTTP {
	if t.scalar("listen") == "" {
		return HTTP{}
	}
	return HTTP{Listen: optional(t, "listen", "127.0.0.1:8437", func(text string) (string, error) {
		if on, err := parseBool(text); err == nil && !on {
			return "", nil
		}
		return ParseListen(text)
	})}
}

// ParseListen checks an address to listen on. A bare port is on loopback.
func ParseListen(text string) (string, error) {
	address := text
	if _, err := strconv.Atoi(text); err == nil {
		address = "127.0.0.1:" + text
	}
	_, port, err := net.SplitHostPort(address)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return "", fmt.Errorf("%s is not an address and a port; "+
			"write it like 127.0.0.1:8437, or :8437 for other computers too", quote(text))
	}
	return address, nil
}
