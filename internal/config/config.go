// Package config reads and checks sidsd's configuration, and reports every
// mistake in it at once.
//
// To add a key, ask for it in its section's read function and list it in
// docs/config.md. Asking is what makes a key known, so ask unconditionally.
package config

import (
	"strings"
)

// Config is a checked configuration, with its defaults filled in. Paths in it
// are already resolved against the file's folder. It never changes once loaded.
type Config struct {
	Path         string // The file it came from.
	Station      Station
	StateDir     string
	Clock        string // ClockAuto or ClockTrust.
	History      History
	HTTP         HTTP
	KISSServer   KISSServer
	Elements     Elements
	Decoders     Decoders
	Sources      []Source
	Modems       []Modem
	Destinations []Destination // The SiDS servers.
	Reporters    []Reporter    // The destinations that are PSK Reporter.
	Alerts       []Alert
	Heard        Heard
	Directory    Directory
	Discover     bool
	Satellites   []Satellite // As written, so one may lack a name or an id. Package catalog completes them.
	Log          Log
}

// What to make of the system clock.
const (
	ClockAuto  = "auto"  // Hold frames until it is synchronised.
	ClockTrust = "trust" // Believe it.
)

// Log says what is logged, and how.
type Log struct {
	Level  string // "debug", "info", "warn" or "error".
	Format string // "text" or "json".
}

// Section is a set of the sections that a command cannot do without. Whatever
// is present is checked whether it is needed or not.
type Section int

// The sections that a command can require.
const (
	NeedStation Section = 1 << iota
	NeedSources
	NeedDestinations
	NeedSatellites
)

// Parse checks data as the content of the file at path, with SIDSD_* variables
// laid over it. Its error is an *Error.
func Parse(path string, data []byte, needs Section) (*Config, error) {
	return parse(path, data, needs, true)
}

// ParseAlone is Parse without the variables, for a config that the program has
// written itself.
func ParseAlone(path string, data []byte) (*Config, error) {
	return parse(path, data, 0, false)
}

func parse(path string, data []byte, needs Section, variables bool) (*Config, error) {
	if len(data) > maxSize {
		return nil, failure(path, nil, "is larger than 1 MiB, so it is hardly a config; check the file's name")
	}
	report := &Error{Path: path}
	values, ok := readYAML(data, report)
	if !ok {
		return nil, report
	}
	root := newRoot(values, report)
	if !variables {
		root.settings = nil
	}

	c := &Config{Path: path}
	c.Station = readStation(root.table("station"), needs&NeedStation != 0)
	c.StateDir = optional(root, "state_dir", defaultStateDir(path), root.resolve)
	c.Clock = optional(root, "clock", ClockAuto, oneOf(ClockAuto, ClockTrust))
	c.History = readHistory(root.table("history"))
	c.HTTP = readHTTP(root.table("http"))
	c.Elements = readElements(root.table("elements"))
	c.Directory, c.Discover = readDirectory(root)
	c.Decoders = readDecoders(root.table("decoders"))
	c.Sources = readSources(root.tables("sources", maxEntries))
	c.Modems = readModems(root.tables("modems", maxEntries))
	c.KISSServer = readKISSServer(root.table("kiss_server"), c)
	c.Destinations, c.Reporters = readDestinations(root.tables("destinations", maxEntries))
	c.Satellites = readSatellites(root.tables("satellites", maxSatellites), c)
	c.Alerts = readAlerts(root.tables("alerts", maxAlerts))
	c.Heard.URL = optional(root.table("heard"), "url", "", ParseURL)
	log := root.table("log")
	c.Log.Level = optional(log, "level", "info", oneOf("debug", "info", "warn", "error"))
	c.Log.Format = optional(log, "format", "text", oneOf("text", "json"))

	need := func(section Section, key string, count int, fix string) {
		if needs&section != 0 && count == 0 {
			root.missing(key, fix)
		}
	}
	need(NeedSources, "sources", len(c.Sources), "add your dongle or TNC, with a name and sdr, tcp or serial")
	need(NeedDestinations, "destinations", len(c.Destinations)+len(c.Reporters), "add a server, with a name and a url")
	if !c.Discover && !root.faulty["discover"] {
		need(NeedSatellites, "satellites", len(c.Satellites),
			`add a satellite, with a name and a norad id, or a directory and "discover: true"`)
	}

	root.reportUnknownKeys()
	if len(report.Problems) > 0 {
		if len(values) == 0 {
			report.add(`holds no keys at all; write a config with "sidsd init"`)
		}
		return nil, report
	}
	return c, nil
}

// Source finds a source by its name, in any case. It returns nil if there is none.
func (c *Config) Source(name string) *Source {
	for i := range c.Sources {
		if strings.EqualFold(c.Sources[i].Name, name) {
			return &c.Sources[i]
		}
	}
	return nil
}
