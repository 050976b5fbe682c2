package station

import (
	"fmt"
	"slices"
	"sync"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/queue"
)

// heardIDs are the satellites that this station has ever had a frame of.
type heardIDs struct {
	mu  sync.Mutex
	ids []int // only appended to
}

func (h *heardIDs) all() []int {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.ids
}

func (s *Station) noteReception(r *queue.Record) {
	s.heard.mu.Lock()
	defer s.heard.mu.Unlock()
	first := r.NORAD != 0 && !slices.Contains(s.heard.ids, r.NORAD)
	if s.noteFrame(r, first); first {
		s.heard.ids = append(s.heard.ids, r.NORAD)
		s.log.Info(fmt.Sprintf("first reception of %s (%d) at this station", r.Satellite, r.NORAD),
			zap.String("event", "first"), zap.Int("norad", r.NORAD))
	}
}
