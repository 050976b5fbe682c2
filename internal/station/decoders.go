package station

import (
	"context"
	"time"

	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/internal/telemetry/decoders"
)

const (
	decoderInterval = 5 * time.Second
	// downloadInterval is how often the downloader is asked whether anything is due,
	// unless a new satellite has been heard live.
	downloadInterval = time.Minute
)

// Decoder says how a satellite's frames are decoded. Only the page asks: nothing
// on a frame's way to its destinations does.
func (s *Station) Decoder(norad int) decoders.Choice {
	p := s.current.Load()
	return p.decoders.Choose(p.known, p.rules.Config.SatelliteWithID(norad))
}

func (s *Station) warnOfDecoder(line string) { s.log.Warn("decoders: " + line) }

// keepDecoders downloads the definitions of the satellites that were heard. It also
// looks at those that the config names, so that a fault is logged when it is made.
func (s *Station) keepDecoders(ctx context.Context) {
	var asked struct {
		plan  *plan
		heard int
		at    time.Time
	}
	wait.Every(ctx, decoderInterval, func() {
		p, heard := s.current.Load(), len(s.heard.all())
		if p != asked.plan || heard != asked.heard || time.Since(asked.at) > downloadInterval {
			if names := s.decodersToDownload(p); len(names) > 0 {
				p.decoders.Download(ctx, s.clock.Now, names)
			}
			asked.plan, asked.heard, asked.at = p, heard, time.Now()
		}
		for i := range p.rules.Config.Satellites {
			if satellite := &p.rules.Config.Satellites[i]; satellite.Decoder != "" {
				p.decoders.Choose(p.known, satellite)
			}
		}
	})
}

func (s *Station) decodersToDownload(p *plan) (names []string) {
	if len(p.rules.Config.Decoders.URLs) == 0 {
		return nil
	}
	heard, _ := s.queue.SatellitesHeard() // A failing disk is logged already. The queue knows of replays too.
	for _, norad := range heard {
		if satellite := p.rules.Config.SatelliteWithID(norad); satellite != nil {
			if name, _ := p.known.Decoder(satellite); name != "" {
				names = append(names, name)
			}
		}
	}
	return names
}
