package directory

import "github.com/sidsd/sidsd/internal/config"

// Decoder returns the name of a satellite's definition, which may be empty, and
// whether the user wrote it. A written one wins.
func (c *Completed) Decoder(s *config.Satellite) (name string, byUser bool) {
	if s.Decoder != "" {
		return s.Decoder, true
	}
	if listed, _ := c.Directory.entryFor(s); listed != nil { // One that is not listed has none.
		return listed.Decoder, false
	}
	return "", false
}
