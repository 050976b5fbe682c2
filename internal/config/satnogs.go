package config

import (
	"cmp"
	"errors"
	"io/fs"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
)

// SatNOGSHost is a variable so that tests can put a loopback server in SatNOGS DB's place.
var SatNOGSHost = "db.satnogs.org"

// SatNOGSKeyFile lies beside the config, and holds the key for SatNOGS DB.
const SatNOGSKeyFile = "satnogs.token"

// AtSatNOGS reports whether an address is one of SatNOGS DB's.
func AtSatNOGS(address *url.URL) bool {
	return strings.EqualFold(strings.TrimSuffix(address.Hostname(), "."), SatNOGSHost)
}

// IsSatNOGS reports whether the server is SatNOGS DB.
func (d Destination) IsSatNOGS() bool {
	address, err := url.Parse(d.URL)
	return err == nil && AtSatNOGS(address)
}

// A SatNOGSKey is the place where a station keeps its key for SatNOGS DB, or would if it had one.
type SatNOGSKey struct{ place Destination }

// SatNOGSKey is the token of the destination that is SatNOGS DB, or else SatNOGSKeyFile.
func (c *Config) SatNOGSKey() SatNOGSKey {
	hasKey := func(d Destination) bool { return d.IsSatNOGS() && d.TokenFile+d.TokenEnv != "" }
	if i := slices.IndexFunc(c.Destinations, hasKey); i >= 0 {
		return SatNOGSKey{c.Destinations[i]}
	}
	return SatNOGSKey{Destination{TokenFile: filepath.Join(filepath.Dir(c.Path), SatNOGSKeyFile)}}
}

// Read returns the key as it is now, or "" if there is none.
func (k SatNOGSKey) Read() (string, error) {
	key, err := k.place.Token()
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	return key, err
}

// Advice says where to get a key, and where to put it.
func (k SatNOGSKey) Advice() string {
	const get = "log in at https://db.satnogs.org (an account is free), " +
		"copy the API key from your profile, and put it in "
	if k.place.TokenEnv != "" {
		return get + "the variable that token_env names"
	}
	return get + cmp.Or(k.place.TokenFile, SatNOGSKeyFile) + ", readable by the user that runs sidsd"
}

// KeyAdvice is the Advice for a destination, which sends only the key that the config names for it.
func (c *Config) KeyAdvice(d Destination) string {
	switch {
	case d.TokenEnv != "":
		return SatNOGSKey{d}.Advice() + ". Then restart sidsd"
	case d.TokenFile != "":
		return SatNOGSKey{d}.Advice() + ". Then reload sidsd"
	}
	d.TokenFile = filepath.Join(filepath.Dir(c.Path), SatNOGSKeyFile)
	return SatNOGSKey{d}.Advice() +
		`. Then add "token_file: ` + SatNOGSKeyFile + `" to this destination, and reload sidsd`
}
