package control

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/sky/catalog"
)

// A Folder is a station as its config and its state folder show it, without asking a daemon.
type Folder struct {
	Config *config.Config
	Clock  clock.System
	Judge  *intake.Rules // needed only to assign frames
	// OnWarning and OnRepair tell the person.
	OnWarning func(string)
	OnRepair  func(queue.Repair)
}

// Local returns control of the folder. Its work on frames is safe beside a daemon.
func (f *Folder) Local() Local { return Local{f} }

// Status implements Station.
func (f *Folder) Status() *status.Report {
	keeper, c := clock.NewKeeper(f.Clock, f.Config.StateDir), catalog.Load(f.Config)
	report := status.New(c, keeper.Now(), keeper.Synchronised(), IsPaused(f.Config.StateDir))
	var summary queue.Summary
	err := f.WithQueue(func(q *queue.Queue) (err error) {
		report.AddExperience(experienceIn(q, c), c)
		report.AddLastDay(q)
		if summary, err = q.Summary(); err == nil {
			report.Likely, err = (&intake.Rules{Catalog: c}).Likely(q, &summary)
		}
		return err
	})
	report.Finish(summary, err)
	return report
}

// SetPaused implements Station.
func (f *Folder) SetPaused(paused bool) (PauseResult, error) {
	return PauseResult{}, StorePause(f.Config.StateDir, paused)
}

// Reload implements Station.
func (f *Folder) Reload(context.Context) error { return ErrNotRunning }

// Logins implements Station.
func (f *Folder) Logins() *Logins { return nil }

// WithQueue implements Station. To look at the queue is no reason to make a state folder.
func (f *Folder) WithQueue(work func(*queue.Queue) error) error {
	if _, err := os.Stat(f.Config.StateDir); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	q, err := queue.Open(f.Config.StateDir, queue.Options{OnRepair: f.OnRepair})
	if err != nil {
		return err
	}
	return errors.Join(work(q), q.Close())
}

// Rules implements Station.
func (f *Folder) Rules() *intake.Rules { return f.Judge }

// Now implements Station. A person who corrects times answers for the clock.
func (f *Folder) Now() (now time.Time, trusted bool) { return f.Clock.Now().Wall, true }

// Warn implements Station.
func (f *Folder) Warn(warning string) { f.OnWarning(warning) }
