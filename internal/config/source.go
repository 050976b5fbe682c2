package config

import (
	"fmt"
	"net"
	"strconv"
	"strings"

	"github.com/sidsd/sidsd/kiss/tnc"
)

// Source is a KISS TNC. Exactly one of TCP and Serial is set.
type Source struct {
	Name   string
	TCP    string // host:port
	Serial string // A device name.
	Baud   int

	Rigctld, Rotctld string // host:port, or empty.

	Intermittent bool // Its absence is normal, as for a modem that runs for one pass.
}

// Address says where the TNC is.
func (s Source) Address() string { return s.TCP + s.Serial }

func readSources(entries []*table) (sources []Source) {
	names := unique{}
	for _, t := range entries {
		sources = append(sources, Source{
			Name:   names.name(t),
			TCP:    optional(t, "tcp", "", parseHostPort),
			Serial: optional(t, "serial", "", parseText),
			Baud:   optional(t, "baud", 9600, parseBaud),

			Rigctld:      optional(t, "rigctld", "", parseHostPort),
			Rotctld:      optional(t, "rotctld", "", parseHostPort),
			Intermittent: optional(t, "intermittent", false, parseBool),
		})
		switch {
		case t.has("tcp") && t.has("serial"):
			t.fail("", "has both tcp and serial; keep one, or make two sources")
		case !t.has("tcp") && !t.has("serial"):
			t.missing("tcp", `write "tcp: 127.0.0.1:8001" or "serial: /dev/ttyUSB0"`)
		case t.has("tcp") && t.has("baud"):
			t.fail("baud", "has no effect on a tcp source; remove it")
		}
	}
	return sources
}

func parseHostPort(text string) (string, error) {
	host, port, err := net.SplitHostPort(text)
	number, portErr := strconv.ParseUint(port, 10, 16)
	if err != nil || portErr != nil || number == 0 || host == "" || strings.ContainsAny(host, " /@,") {
		return "", fmt.Errorf("%s is not a host and a port; write it like 127.0.0.1:8001", quote(text))
	}
	return parseText(text)
}

func parseBaud(text string) (int, error) {
	baud, err := strconv.Atoi(text)
	if err != nil {
		return 0, fmt.Errorf("%s is not a whole number; write the serial port's speed, such as 9600", quote(text))
	}
	return baud, tnc.CheckBaud(baud)
}
