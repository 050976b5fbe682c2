package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// synonyms are other programs' words for our keys, which no spelling check would find.
var synonyms = map[string][]string{
	"grid":         {"locator", "loc", "qth", "qra", "qth_locator", "maidenhead", "square"},
	"callsign":     {"mycall", "name"},
	"longitude":    {"lng"},
	"altitude":     {"elevation", "elev", "height", "asl"},
	"downlink":     {"frequency", "freq", "qrg"},
	"norad":        {"id", "catnr", "catalog"},
	"serial":       {"device", "tty"},
	"tcp":          {"host", "address"},
	"baud":         {"speed"},
	"flow_control": {"rtscts", "handshake"},
	"checksum":     {"crc"},
	"url":          {"address", "server", "endpoint"},
}

func (t *table) reportUnknownKeys() {
	for _, key := range slices.Sorted(maps.Keys(t.values)) {
		if !slices.Contains(t.known, key) && !t.faulty[key] && !t.report.full() {
			t.report.add("%s: unknown key; %s", join(t.path, showKey(key)), t.suggest(key))
		}
	}
	for _, child := range t.children {
		child.reportUnknownKeys()
	}
}

func (t *table) suggest(key string) string {
	if strings.Contains(key, ":") {
		return "add a space after the colon"
	}
	for _, child := range t.children {
		if slices.Contains(child.known, key) {
			return "indent it under " + child.path
		}
	}
	guess, distance := nearest(key, t.known)
	isSynonym := func(known string) bool { return slices.Contains(synonyms[known], key) }
	if i := slices.IndexFunc(t.known, isSynonym); i >= 0 {
		guess, distance = t.known[i], 0
	}
	keys := strings.Join(t.known, ", ")
	if distance > max(2, len(guess)/3) {
		return "the keys here are " + keys
	}
	return fmt.Sprintf("did you mean %q? The keys here are %s", guess, keys)
}
