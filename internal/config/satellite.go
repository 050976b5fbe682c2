package config

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/track"
)

// Satellite is an entry that says how to recognise a satellite's frames, and where they go.
type Satellite struct {
	Name          string
	NORAD         int           // The id that is sent.
	ElementsID    int           // The id that its elements carry.
	Downlinks     []track.Hertz // The usual one first; empty if unknown.
	Signal        Signal        // What it sends on them, if that was written.
	Search        track.Hertz   // How far from its predicted frequency an SDR may find it; 0 for the usual.
	Priority      int           // In a schedule.
	IgnoreHorizon bool          // The sky is no evidence for or against it.
	Match         Match
	ForwardTo     []string // Names in Config.Destinations, as spelt there; empty to store only.
	ReportTo      []string // Names in Config.Reporters, as spelt there.
	Decoder       string   // The name of its Kaitai Struct definition, if one is written.
}

// Match holds the conditions that a frame must all meet. It is the zero value
// for a satellite with no match key.
type Match struct {
	Callsigns []ax25.Pattern
	Prefixes  [][]byte
	Source    string // A source's name, as spelt there.
	TNCPort   *int
}

// ByContent reports whether a frame's own bytes are among the conditions.
func (m Match) ByContent() bool { return len(m.Callsigns)+len(m.Prefixes) > 0 }

// Empty reports whether there is no condition.
func (m Match) Empty() bool {
	return !m.ByContent() && m.Source == "" && m.TNCPort == nil
}

var parseNORAD = between(1, 999_999_999)

func readSatellites(entries []*table, c *Config) (satellites []Satellite) {
	var sources, destinations, reporters []string
	for _, s := range c.Sources {
		sources = append(sources, s.Name)
	}
	for _, d := range c.Destinations {
		destinations = append(destinations, d.Name)
	}
	for _, r := range c.Reporters {
		reporters = append(reporters, r.Name)
	}
	names, ids := unique{}, unique{}
	for _, t := range entries {
		var s Satellite
		listed, hasName, hasID := c.Directory.Given(), t.has("name"), t.has("norad")
		if hasName || !listed || !hasID {
			s.Name = names.name(t)
		}
		if hasID || !listed {
			s.NORAD = required(t, "norad", "write its catalogue number, such as 39446", parseNORAD)
		}
		if s.NORAD != 0 {
			ids.check(t, "norad", strconv.Itoa(s.NORAD), "list each satellite once")
		}
		s.ElementsID = optional(t, "elements_id", s.NORAD, parseNORAD)
		s.Downlinks = readDownlinks(t)
		s.Decoder = optional(t, "decoder", "", parseDecoder)
		s.Signal = optional(t, "mode", Signal{}, parseSignal)
		s.Search = optional(t, "search", 0, width(1_000, 100_000))
		s.Priority = optional(t, "priority", 0, between(-1_000_000, 1_000_000))
		s.IgnoreHorizon = optional(t, "horizon", "use", oneOf("use", "ignore")) == "ignore"
		if t.get("match") != nil {
			s.Match = readMatch(t.table("match"), sources)
		}
		s.ForwardTo, s.ReportTo = readForwardTo(t, destinations, reporters)
		if len(s.ReportTo) > 0 && len(s.Downlinks) == 0 && !listed {
			t.missing("downlink", `a report to PSK Reporter needs the frequency, so write it like "437.385 MHz"`)
		}
		satellites = append(satellites, s)
	}
	return satellites
}

func readDownlinks(t *table) (downlinks []track.Hertz) {
	if _, isList := t.get("downlink").([]any); !isList {
		if only := optional(t, "downlink", 0, ParseFrequency); only != 0 {
			return []track.Hertz{only}
		}
		return nil
	}
	for _, downlink := range list(t, "downlink", ParseFrequency) {
		if !slices.Contains(downlinks, downlink) {
			downlinks = append(downlinks, downlink)
		}
	}
	return downlinks
}

func readForwardTo(t *table, destinations, reporters []string) (forwardTo, reportTo []string) {
	switch t.get("forward_to") {
	case nil:
		return slices.Clip(destinations), nil
	case "":
		t.fail("forward_to",
			"is blank; list destinations, write [] to store only, or remove it to send to all that have a url")
	}
	for _, name := range list(t, "forward_to", nameIn("destinations", slices.Concat(destinations, reporters))) {
		names := &forwardTo
		if slices.Contains(reporters, name) {
			names = &reportTo
		}
		if !slices.Contains(*names, name) {
			*names = append(*names, name)
		}
	}
	return forwardTo, reportTo
}

func readMatch(t *table, sources []string) (m Match) {
	parseSource := nameIn("sources", sources)
	if len(sources) == 0 {
		parseSource = parseName // A config for replay alone has none.
	}
	m.Callsigns = list(t, "callsign", ax25.ParsePattern)
	m.Prefixes = list(t, "prefix", parsePrefix)
	m.Source = optional(t, "source", "", parseSource)
	if port := optional(t, "tnc_port", -1, between(0, 15)); port >= 0 {
		m.TNCPort = &port
	}
	// Ignoring a blank condition would widen the match and mislabel frames.
	for _, key := range t.known {
		if value, present := t.values[key]; present && !t.faulty[key] && len(asList(value)) == 0 {
			t.fail(key, "is empty; fill it in or remove it")
		}
	}
	if len(t.values) == 0 && !t.misshapen {
		t.fail("", "is empty; give callsign, prefix, source or tnc_port, "+
			"or remove it to take every frame while the satellite is up")
	}
	return m
}

func parsePrefix(text string) (prefix []byte, err error) {
	for _, group := range strings.Fields(strings.ReplaceAll(strings.ToLower(text), ":", " ")) {
		if prefix, err = hex.AppendDecode(prefix, []byte(strings.TrimPrefix(group, "0x"))); err != nil {
			break
		}
	}
	if err != nil || len(prefix) == 0 {
		return nil, fmt.Errorf(`%s is not whole bytes in hex; write two digits a byte, such as "08 66"`, quote(text))
	}
	return prefix, nil
}
