package station

import (
	"context"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/station/kissserver"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// sharing is the station's kiss_server, if it has one.
type sharing struct {
	server atomic.Pointer[kissserver.Server]

	// Only Run's goroutine uses these.
	address string
	cancel  func()
}

// apply serves an address, or none. If that is as before, no client is disturbed.
func (s *sharing) apply(ctx context.Context, address string, log *zap.Logger) {
	if address == s.address {
		return
	}
	s.stop()
	if s.address = address; address != "" {
		server := kissserver.New(address, log)
		s.cancel = wait.Background(ctx, server.Run)
		s.server.Store(server)
	}
}

func (s *sharing) stop() {
	if s.server.Swap(nil) != nil {
		s.cancel()
	}
}

func (s *sharing) send(port int, data []byte) {
	if server := s.server.Load(); server != nil {
		server.Send(port, data)
	}
}

func (s *sharing) describe() *status.KISSServer {
	server := s.server.Load()
	if server == nil {
		return nil
	}
	state := server.State()
	into := &status.KISSServer{Address: state.Address, Clients: state.Clients, Dropped: state.Dropped}
	if state.Err != nil {
		into.Error = state.Err.Error()
	}
	return into
}
