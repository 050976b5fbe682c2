package station

import "github.com/sidsd/sidsd/internal/passes/experience"

// SkyMaps returns where each source hears, for those that have listened to a living satellite.
func (s *Station) SkyMaps() []experience.SkyMap { return nil }
