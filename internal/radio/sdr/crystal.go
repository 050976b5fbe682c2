package sdr

import (
	"errors"
	"math"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/track"
)

const (
	// worstCrystal is the error that is searched for, in parts per million.
	worstCrystal = 65.0
	// quorum satellites must agree, each within agreement of their middle, in parts per million.
	quorum, agreement = 3, 2.3
	// Only the latest few count, since a crystal drifts as it warms.
	mostVoters, voteLife = 9, 7 * 24 * time.Hour
	mostRemembered       = 500

	crystalFormat = 1
)

// A crystal is what is known of a dongle's error. Its JSON is a stored format.
type crystal struct {
	Format int
	Dongle string   // its address in the config
	PPM    *float64 `json:",omitempty"` // positive if it is fast; nil until it is known
	Votes  []vote   // one for each satellite, the latest first

	fixed   bool // the user has given PPM
	changed bool // since it was stored
}

// A vote is the error that one satellite showed, which is the crystal's and its own together.
type vote struct {
	NORAD    int
	Downlink track.Hertz
	PPM      float64
	Own      *float64 `json:",omitempty"` // the part that is not the crystal's, if that was known
	Time     time.Time
}

// loadCrystal gives an unknown one if the file cannot be used, or is another dongle's.
func loadCrystal(path, dongle string, given *float64) (*crystal, error) {
	c := &crystal{}
	err := statefile.ReadJSON(path, crystalFormat, c)
	if err != nil || c.Dongle != dongle {
		c = &crystal{Dongle: dongle}
	}
	if given != nil {
		c.PPM, c.fixed = given, true
	}
	return c, err
}

// store leaves a file from a later release alone.
func (c crystal) store(path string) error {
	if err := statefile.ReadJSON(path, crystalFormat, &crystal{}); errors.Is(err, statefile.ErrNewerFormat) {
		return err
	}
	if c.Format = crystalFormat; c.fixed {
		c.PPM = nil
	}
	return statefile.WriteJSON(path, c)
}

// ppm is 0 until the error is known.
func (c *crystal) ppm() float64 {
	if c.PPM == nil {
		return 0
	}
	return *c.PPM
}

// shiftBy returns how far an error moves a signal. A fast crystal tunes too high, so signals seem low.
func shiftBy(ppm, frequency float64) float64 { return frequency/(1+ppm/1e6) - frequency }

// doubt is how far from its place a signal may seem to be, for want of a calibration.
func (c *crystal) doubt(frequency float64) float64 {
	if c.PPM != nil {
		return 0
	}
	return frequency * worstCrystal / 1e6
}

// expect returns the error with which a satellite is likeliest to be seen.
func (c *crystal) expect(norad int, downlink track.Hertz) float64 {
	for _, v := range c.Votes {
		switch {
		case v.NORAD != norad || v.Downlink != downlink:
		case c.PPM != nil && v.Own != nil:
			return *c.PPM + *v.Own
		default:
			return v.PPM
		}
	}
	if c.PPM == nil && len(c.Votes) > 0 {
		return c.Votes[0].PPM
	}
	return c.ppm()
}

// count takes a satellite's vote. The error is then what the fewest latest satellites agree on.
func (c *crystal) count(v vote) {
	c.Votes = slices.DeleteFunc(c.Votes, func(old vote) bool { return old.NORAD == v.NORAD })
	c.Votes, c.changed = slices.Insert(c.Votes[:min(len(c.Votes), mostRemembered)], 0, v), true
	var voters []vote
	for _, next := range c.Votes {
		if c.fixed || len(voters) == mostVoters || v.Time.Sub(next.Time) > voteLife {
			break
		}
		// Satellites that share a frequency may all have been credited with one signal.
		shares := func(other vote) bool { return math.Abs(float64(other.Downlink-next.Downlink)) < 25_000 }
		if slices.ContainsFunc(voters, shares) {
			continue
		}
		voters = append(voters, next)
		if ppm, agreed := agree(voters); agreed {
			c.PPM = &ppm
			break
		}
	}
	if c.PPM != nil {
		c.Votes[0].Own = new(v.PPM - *c.PPM)
	}
}

func agree(voters []vote) (ppm float64, agreed bool) {
	var sorted []float64
	for _, v := range voters {
		sorted = append(sorted, v.PPM)
	}
	slices.Sort(sorted)
	for i := 0; i+quorum <= len(sorted); i++ {
		if middle := sorted[i+quorum/2]; middle-sorted[i] <= agreement && sorted[i+quorum-1]-middle <= agreement {
			return middle, true
		}
	}
	return 0, false
}
