package elements

import (
	"context"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/sky/download"
	"github.com/sidsd/sidsd/internal/support/logging"
	"github.com/sidsd/sidsd/internal/support/wait"
)

const (
	scanInterval = 3 * time.Second
	saveRetry    = 5 * time.Minute
)

// Keep downloads URLs when they are due, picks up changed files and saves past
// sets, until ctx ends.
func (s *Store) Keep(ctx context.Context, now func() clock.Stamp, log *zap.Logger) {
	var downloads sync.WaitGroup
	downloads.Go(func() { s.urls.Keep(ctx, now, log, download.FetchInterval, func() {}) })
	s.keepFiles(ctx, log)
	downloads.Wait()
}

func (s *Store) keepFiles(ctx context.Context, log *zap.Logger) {
	throttle := logging.NewThrottle(log)
	defer throttle.Close()
	var nextSave time.Time
	save := func() {
		if err := s.savePast(); err != nil {
			throttle.State(err.Error(), zap.WarnLevel, "elements: %v", err)
			nextSave = time.Now().Add(saveRetry)
		}
	}
	defer save() // The next store must find what this one has seen.
	wait.Every(ctx, scanInterval, func() {
		read, problems := s.scan()
		for _, path := range read {
			throttle.Event(zap.InfoLevel, "elements: read %s again", path)
		}
		for _, err := range problems {
			throttle.Event(zap.WarnLevel, "elements: %v", err)
		}
		if !time.Now().Before(nextSave) {
			save()
		}
	})
}
