// Package modem says which installed program decodes a satellite, and runs it on one channel of an SDR.
//
//	Installed ─ Choose ─► Choice ─► Modem.Run: 48 kHz to its standard input, KISS back
//
// The user's own modems come first, then Direwolf, then gr-satellites.
package modem

import (
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/track"
)

// Rate is the samples a second that every modem is given, as signed 16 bits, little-endian.
const Rate = 48_000

// The names of the built-in modems.
const (
	Direwolf     = "direwolf"
	GRSatellites = "gr-satellites"
)

// A Choice is a modem, set up for one downlink. It is comparable.
type Choice struct {
	Name   string
	Signal config.Signal // what it will decode
	IQ     bool          // it reads I and Q, and not FM audio
	Width  track.Hertz   // of the channel that it needs

	program string        // its path
	own     *config.Modem // nil if it is built in
	satYAML string        // gr-satellites' file for the satellite, if it has one
	framing string        // by gr-satellites' name
}
