package station

import (
	"context"
	"time"

	"github.com/sidsd/sidsd/internal/sky/catalog"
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
	return s.decoders.Load().Choose(s.Catalog().WithID(norad))
}

func (s *Station) warnOfDecoder(line string) { s.log.Warn("decoders: " + line) }

// keepDecoders downloads the definitions of the satellites that were heard. It also
// looks at those that the config names, so that a fault is logged when it is made.
func (s *Station) keepDecoders(ctx context.Context) {
	var asked struct {
		catalog *catalog.Catalog
		heard   int
		at      time.Time
	}
	wait.Every(ctx, decoderInterval, func() {
		c, library, heard := s.Catalog(), s.decoders.Load(), len(s.heard.all())
		if c != asked.catalog || heard != asked.heard || time.Since(asked.at) > downloadInterval {
			if names := s.decodersToDownload(c); len(names) > 0 {
				library.Download(ctx, s.clock.Now, names)
			}
			asked.catalog, asked.heard, asked.at = c, heard, time.Now()
		}
		for _, satellite := range c.Configured {
			if !satellite.DecoderListed {
				library.Choose(satellite)
			}
		}
	})
}

func (s *Station) decodersToDownload(c *catalog.Catalog) (names []string) {
	if len(c.Config.Decoders.URLs) == 0 {
		return nil
	}
	heard, _ := s.queue.SatellitesHeard() // A failing disk is logged already. The queue knows of replays too.
	for _, norad := range heard {
		if satellite := c.WithID(norad); satellite != nil && satellite.Decoder != "" {
			names = append(names, satellite.Decoder)
		}
	}
	return names
}
