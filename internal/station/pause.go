package station

import (
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/passes"
)

// pause is whether a person has stopped the following.
type pause struct {
	on      atomic.Bool
	mu      sync.Mutex // held while it changes
	unsaved bool       // the state folder does not have it
}

// Paused implements passes.Daemon.
func (s *Station) Paused() bool { return s.pause.on.Load() }

// SetPaused implements control.Station. Someone may be about to reach for the
// antenna, so it takes effect even if the disk fails.
func (s *Station) SetPaused(paused bool) (control.PauseResult, error) {
	s.pause.mu.Lock()
	defer s.pause.mu.Unlock()
	s.notePause(paused)
	err := control.StorePause(s.folder.path, paused)
	if s.pause.unsaved = err != nil; err != nil {
		err = fmt.Errorf("that holds only until sidsd restarts, because %w", err)
	}
	return control.PauseResult{Running: true, Follows: len(passes.Groups(s.Config())) > 0}, err
}

// readPause takes in what a command has left in the folder while it could not reach the daemon.
func (s *Station) readPause() {
	s.pause.mu.Lock()
	defer s.pause.mu.Unlock()
	if !s.pause.unsaved {
		s.notePause(control.IsPaused(s.folder.path))
	}
}

func (s *Station) notePause(paused bool) {
	switch {
	case s.pause.on.Swap(paused) == paused:
	case paused:
		s.log.Warn("following: " + status.PausedFollowing)
	default:
		s.log.Info("following: resumed")
	}
}
