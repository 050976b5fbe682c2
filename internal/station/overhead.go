package station

import (
	"fmt"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/support/display"
)

// logPass sums up a satellite's pass, once it has set.
func (s *Station) logPass(pass passes.Overhead) {
	heard, delivered, satellite := 0, 0, pass.Satellite
	for record, err := range s.queue.List(queue.Filter{NORAD: satellite.NORAD, Since: pass.From, Until: pass.To}) {
		if err != nil {
			s.log.Info(fmt.Sprintf("LOS %s: its frames could not be counted: %v", satellite.Name, err))
			return
		}
		if heard++; record.State() == queue.Delivered {
			delivered++
		}
	}
	line := fmt.Sprintf("LOS %s: %s heard, %d delivered", satellite.Name, display.Count(heard, "frame"), delivered)
	if s.queue.Health().Err != nil {
		line += ", besides any that are only in memory"
	}
	s.log.Info(line, zap.String("event", "los"), zap.Int("norad", satellite.NORAD),
		zap.Int("frames", heard), zap.Int("delivered", delivered))
}
