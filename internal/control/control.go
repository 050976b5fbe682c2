// Package control is what a person can ask of a station and do to it, from the command line
// and from the page alike. Package status has the types of its report.
//
//	command ─ For ─┬─ Client ─ HTTP on the socket ─ Handler ─ the daemon's Local
//	               └─ Local on the state folder, if no daemon answers
package control

import (
	"context"
	"slices"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control/status"
)

// Control does what a person asks.
type Control interface {
	Status(ctx context.Context) (*status.Report, error)
	// SetPaused pauses or resumes the following. A pause outlasts a restart.
	SetPaused(ctx context.Context, paused bool) (PauseResult, error)
	// Reload has the daemon read its config again.
	Reload(ctx context.Context) error
	// PageLink returns a link that logs a browser in to the daemon's page.
	PageLink(ctx context.Context, request LinkRequest) (Link, error)

	// These return the number of frames concerned, even with an error.
	Retry(ctx context.Context, request RetryRequest) (int, error)
	Resend(ctx context.Context, frames Selection) (int, error)
	Drop(ctx context.Context, frames Selection) (int, error)

	Assign(ctx context.Context, request AssignRequest) (AssignResult, error)
}

// A Selection chooses stored frames, as a queue.Filter does. All the fields that are set must hold.
type Selection struct {
	IDs         []int64       `json:"ids,omitzero"`
	States      []queue.State `json:"states,omitzero"`
	Held        queue.Hold    `json:"held,omitzero"`
	Boot        string        `json:"boot,omitzero"`
	NORAD       int           `json:"norad,omitzero"`
	Source      string        `json:"source,omitzero"`
	Destination string        `json:"destination,omitzero"`
	Since       time.Time     `json:"since,omitzero"`
	Until       time.Time     `json:"until,omitzero"`
}

// Filter returns the selection as the queue takes it.
func (s Selection) Filter() queue.Filter {
	return queue.Filter{
		IDs: s.IDs, States: s.States, Held: s.Held, Boot: s.Boot, NORAD: s.NORAD,
		Origin: s.Source, Destination: s.Destination, Since: s.Since, Until: s.Until,
	}
}

// parts splits a selection by ID into ones of some thousands each. With an empty list of IDs, there is none.
func (s Selection) parts() (parts []Selection) {
	if s.IDs == nil {
		return []Selection{s}
	}
	for s.IDs = range slices.Chunk(s.IDs, 2000) {
		parts = append(parts, s)
	}
	return parts
}

// A RetryRequest has waiting and rejected frames tried at once.
type RetryRequest struct {
	Selection
	To string `json:"to,omitzero"` // the destination that takes over what Selection.Destination is owed
}

// A PauseResult says whom a pause or its end has reached.
type PauseResult struct {
	Running bool `json:"running"` // a daemon has taken it in
	Follows bool `json:"follows"` // that daemon has a source that follows
}

// For returns the daemon that runs on a config's state folder, or else control of the folder itself.
func For(ctx context.Context, folder *Folder) Control {
	if client := NewClient(folder.Config.StateDir); client.Running(ctx) {
		return client
	}
	return folder.Local()
}
