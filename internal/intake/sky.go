package intake

import (
	"time"

	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/sky/directory"
	"github.com/sidsd/sidsd/track"
)

const (
	// Refraction and old elements explain a signal from a little below the horizon.
	lowestElevation track.Degrees = -5
	// approximateSlack is how wrong an approximate time may be: about one pass.
	approximateSlack = 15 * time.Minute
)

// A height is what the sky says of a satellite.
type height int

const (
	unknown height = iota // it has no usable elements, or the sky is switched off as evidence
	down                  // too low to be heard
	low                   // below the horizon, but perhaps heard
	up
)

func (h *reception) height(satellite *catalog.Satellite) height {
	if satellite.IgnoreHorizon {
		return unknown
	}
	if !h.Approximate {
		return h.heightAt(satellite, h.Time)
	}
	for shift := -approximateSlack; shift <= approximateSlack; shift += time.Minute {
		if h.heightAt(satellite, h.Time.Add(shift)) != down {
			return unknown
		}
	}
	return down
}

// mayBeUp is also true of a satellite whose elements the station should have, and lacks.
// Of the directory's, hundreds never have any, and those are taken to be gone.
func (h *reception) mayBeUp(satellite *catalog.Satellite) bool {
	if height := h.height(satellite); height != unknown || satellite.IgnoreHorizon {
		return height == up
	}
	if h.placed(satellite) { // Only the time is in doubt, and it is near a pass.
		return true
	}
	// With its elements, one that the lists call dead or inactive would have counted.
	inOrbit := satellite.Status != directory.Reentered && satellite.Status != directory.Future
	return inOrbit && (!satellite.Discovered || h.LacksElements())
}

// placed reports whether a satellite has usable elements for the frame's time.
func (h *reception) placed(satellite *catalog.Satellite) bool {
	_, err := h.look(satellite, h.Time)
	return err == nil
}

func (h *reception) heightAt(satellite *catalog.Satellite, t time.Time) height {
	switch look, err := h.look(satellite, t); {
	case err != nil:
		return unknown
	case look.Elevation < lowestElevation:
		return down
	case look.Elevation < 0:
		return low
	}
	return up
}

// The station may have moved since the frame was heard, so look goes by the observation's
// position and not the config's. The rules ask for one look several times, so the last is kept.
func (h *reception) look(satellite *catalog.Satellite, t time.Time) (track.Look, error) {
	if last := &h.lastLook; last.satellite == satellite && last.time.Equal(t) {
		return last.look, nil
	}
	orbit, err := h.Orbit(satellite, t)
	if err != nil {
		return track.Look{}, err
	}
	look, err := h.Position.Look(orbit, t)
	if err == nil {
		h.lastLook = savedLook{satellite, t, look}
	}
	return look, err
}

type savedLook struct {
	satellite *catalog.Satellite
	time      time.Time
	look      track.Look
}
