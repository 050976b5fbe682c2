package config

import (
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sidsd/sidsd/internal/support/platform"
	"github.com/sidsd/sidsd/kiss/tnc"
	"github.com/sidsd/sidsd/track"
)

// Source is a TNC or an SDR. Exactly one of TCP, Serial, AGWPE, Listen, Stdin and SDR is set.
type Source struct {
	Name   string
	TCP    string // host:port
	Serial string // A device name.
	Baud   int
	RTSCTS bool   // Hardware flow control.
	AGWPE  string // host:port
	Listen string // host:port, for modems that connect to us.
	Stdin  bool
	SDR    *SDR

	Init     []string // Lines to send on connecting.
	Checksum string   // "smack", "bpq", "csp", or empty for none.

	Rigctld, Rotctld string      // host:port, or empty.
	RigOffset        track.Hertz // The sky's frequency less the dial's.
	Band             Band        // What its receiver hears.

	Follow *Follow // Nil if it does not follow the passes. One with an SDR always does.

	Intermittent bool // Its absence is normal, as for a modem that runs for one pass.
}

// Address says where the TNC or the SDR is.
func (s Source) Address() string {
	switch {
	case s.Stdin:
		return "standard input"
	case s.SDR != nil:
		return s.SDR.address()
	}
	return s.TCP + s.Serial + s.AGWPE + s.Listen
}

func readSources(entries []*table) (sources []Source) {
	names, inputs := unique{}, unique{}
	for _, t := range entries {
		source := Source{
			Name:   names.name(t),
			TCP:    optional(t, "tcp", "", parseHostPort),
			Serial: optional(t, "serial", "", parseText),
			Baud:   optional(t, "baud", 9600, parseBaud),
			RTSCTS: optional(t, "flow_control", false, parseFlowControl),
			AGWPE:  optional(t, "agwpe", "", parseHostPort),
			Listen: optional(t, "listen", "", parseSourceListen),
			Stdin:  optional(t, "stdin", false, parseBool),
			SDR:    readSDR(t),

			Init:     list(t, "init", parseInitLine),
			Checksum: optional(t, "checksum", "", oneOf("none", "smack", "bpq", "csp")),

			Rigctld:   optional(t, "rigctld", "", parseHostPort),
			Rotctld:   optional(t, "rotctld", "", parseHostPort),
			RigOffset: optional(t, "rig_offset", 0, parseRigOffset),
			Band:      optional(t, "band", Band{}, ParseBand),
		}
		source.Follow = readFollow(t, &source)
		if source.SDR != nil {
			checkBesideSDR(t, &source)
			if len(source.SDR.Command) == 0 {
				inputs.check(t, "sdr", source.Address(), "only one source can use it, so raise that one's channels")
			}
		}
		checkSharing(t, &source, sources)
		startsItsModem := source.Follow != nil && len(source.Follow.Command) > 0 && source.Serial == ""
		source.Intermittent = optional(t, "intermittent", startsItsModem, parseBool)
		if source.Checksum == "none" {
			source.Checksum = ""
		}
		if source.Stdin {
			inputs.check(t, "stdin", source.Address(), "only one source can read it")
		}
		inputs.check(t, "listen", source.Listen, "choose another port, or let both modems connect to that source")
		checkKind(t, source)
		sources = append(sources, source)
	}
	return sources
}

// checkKind requires one way to reach the TNC, and only the keys that suit it.
func checkKind(t *table, source Source) {
	kinds := slices.DeleteFunc([]string{"tcp", "serial", "agwpe", "listen", "sdr"},
		func(key string) bool { return !t.has(key) })
	if source.Stdin || t.faulty["stdin"] {
		kinds = append(kinds, "stdin")
	}
	switch {
	case len(kinds) == 0:
		t.missing("tcp", `write "tcp: 127.0.0.1:8001" or "serial: `+
			platform.SerialExample()+`", or use sdr, agwpe, listen or stdin`)
		return
	case len(kinds) > 1:
		t.fail("", "has both %s and %s; keep one, or make two sources", kinds[0], kinds[1])
		return
	}
	onlyFor := func(key string, given bool, suited ...string) {
		if given && !slices.Contains(suited, kinds[0]) {
			t.fail(key, "has no effect on a source with %s; remove it", kinds[0])
		}
	}
	onlyFor("baud", t.has("baud"), "serial")
	onlyFor("flow_control", source.RTSCTS, "serial")
	onlyFor("init", len(source.Init) > 0, "serial", "tcp")
	onlyFor("checksum", source.Checksum != "", "serial", "tcp", "listen", "stdin")
}

func parseSourceListen(text string) (string, error) {
	address, err := ParseListen(text)
	_, port, _ := net.SplitHostPort(address)
	if err != nil || strings.Trim(port, "0") == "" {
		return "", fmt.Errorf("%s is not an address and a port; "+
			"write it like 127.0.0.1:8001, or :8001 for other computers too", quote(text))
	}
	return parseText(address)
}

// parseInitLine lets control characters through: some TNCs' commands start with ESC.
func parseInitLine(text string) (string, error) {
	if strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII || r == '\r' || r == '\n' }) {
		return "", fmt.Errorf(`%s is not one line of ASCII; `+
			`write each command as its own item, like ["KISS ON", "RESTART"]`, quote(text))
	}
	return text, nil
}

func parseHostPort(text string) (string, error) {
	host, port, err := net.SplitHostPort(text)
	number, portErr := strconv.ParseUint(port, 10, 16)
	if err != nil || portErr != nil || number == 0 || host == "" || strings.ContainsAny(host, " /@,") {
		return "", fmt.Errorf("%s is not a host and a port; write it like 127.0.0.1:8001", quote(text))
	}
	return parseText(text)
}

// parseFlowControl reports whether RTS/CTS is wanted.
func parseFlowControl(text string) (bool, error) {
	switch strings.NewReplacer("/", "", "-", "", "_", "", " ", "").Replace(strings.ToLower(text)) {
	case "rtscts", "hardware":
		return true, nil
	case "none", "off", "no", "false":
		return false, nil
	case "xonxoff", "software":
		return false, errors.New("cannot be XON/XOFF, which would take bytes out of frames; write rtscts or none")
	}
	return false, fmt.Errorf("cannot be %s; write rtscts or none", quote(text))
}

func parseBaud(text string) (int, error) {
	baud, err := strconv.Atoi(text)
	if err != nil {
		return 0, fmt.Errorf("%s is not a whole number; write the serial port's speed, such as 9600", quote(text))
	}
	return baud, tnc.CheckBaud(baud)
}
