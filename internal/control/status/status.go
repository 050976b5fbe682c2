// Package status describes a station at one moment, and decides what about it
// needs a person.
package status

import (
	"maps"
	"slices"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/passes/experience"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/version"
)

// A Report is what "sidsd status" shows. Its JSON fields are a promise.
type Report struct {
	Time    display.Time `json:"time"`
	Version string       `json:"version"`
	Station string       `json:"station"`
	Running bool         `json:"running"`
	Started display.Time `json:"started,omitzero"`

	Sources         []Source           `json:"sources"`
	Destinations    []Destination      `json:"destinations"`
	Satellites      []Satellite        `json:"satellites"`
	Directory       *Directory         `json:"directory,omitzero"`
	Likely          []intake.Guess     `json:"likely,omitempty"` // for senders that stay unidentified
	Downloads       []Download         `json:"downloads,omitempty"`
	FollowingPaused bool               `json:"following_paused,omitzero"`
	KISSServer      *KISSServer        `json:"kiss_server,omitzero"`
	Clock           Clock              `json:"clock"`
	Held            map[queue.Hold]int `json:"held"`
	// LastHeld has a recent frame for each of the latest causes of holding one.
	LastHeld        []HeldFrame `json:"last_held,omitempty"`
	Storage         Storage     `json:"storage"`
	Stalled         string      `json:"stalled,omitzero"` // which part of the daemon is stuck
	DroppedLogLines int64       `json:"dropped_log_lines,omitzero"`
	ReloadError     string      `json:"reload_error,omitzero"`

	LastDay *passes.Summary   `json:"last_day,omitzero"` // the passes of the last 24 hours
	News    []experience.News `json:"news,omitempty"`    // of the last week, the oldest first

	Alerts []Alert `json:"alerts,omitempty"` // while the daemon runs

	// ProblemDetails need a person, and Problems has each as one sentence.
	ProblemDetails []Problem `json:"problem_details"`
	Problems       []string  `json:"problems"`

	catalog *catalog.Catalog // nil in a report that was read from JSON
}

// A Source is a TNC or an SDR. Its counts run from the daemon's start.
type Source struct {
	Name         string       `json:"name"`
	Address      string       `json:"address"`
	Intermittent bool         `json:"intermittent,omitzero"`
	Connected    bool         `json:"connected"`
	Since        display.Time `json:"since,omitzero"`
	LastError    string       `json:"last_error,omitzero"`
	LastFrame    display.Time `json:"last_frame,omitzero"`
	Frames       int64        `json:"frames"`
	Damaged      int64        `json:"damaged"`
	// SilentPasses counts the passes over 10° that it has listened to since its last frame.
	SilentPasses int    `json:"silent_passes,omitzero"`
	RigError     string `json:"rig_error,omitzero"`
	RotatorError string `json:"rotator_error,omitzero"`
	// Follow is set for a source that follows the passes, while the daemon runs.
	Follow *Follow `json:"follow,omitzero"`
	SDR    *SDR    `json:"sdr,omitzero"`
	// Suggestion is a line for its follow, if there is sky from which it hears next to nothing.
	Suggestion string `json:"suggestion,omitzero"`

	following *config.Follow
	troubles  []experience.Trouble
}

// A Satellite has the condition of its elements: fresh, stale, expired, missing
// or decayed.
type Satellite struct {
	Name     string       `json:"name"`
	NORAD    int          `json:"norad"`
	Elements string       `json:"elements"`
	Epoch    display.Time `json:"epoch,omitzero"`

	// Warning is set if its latest frame was heard with it below the horizon.
	Warning string `json:"warning,omitzero"`

	needsElements, unmatchable bool
}

// A Download is a URL that elements or a list come from.
type Download struct {
	URL         string       `json:"url"`
	LastAttempt display.Time `json:"last_attempt,omitzero"`
	LastSuccess display.Time `json:"last_success,omitzero"`
	LastError   string       `json:"last_error,omitzero"`

	wantsKey bool
}

// States of a destination besides those of its worker.
const (
	Stopped forward.State = "stopped" // the daemon is not running
	Removed forward.State = "removed" // it is owed frames, and is not in the config
	// Unconfirmed is the best that can be said of PSK Reporter: reports have left, and UDP gives no answer.
	Unconfirmed forward.State = "unconfirmed"
)

// A Destination is a server. Delivered and Failed count attempts from the
// daemon's start; Waiting and Rejected count the frames in the queue.
type Destination struct {
	Name      string        `json:"name"`
	State     forward.State `json:"state"`
	Since     display.Time  `json:"since,omitzero"`
	Waiting   int           `json:"waiting"`
	Rejected  int           `json:"rejected"`
	Oldest    display.Time  `json:"oldest,omitzero"`
	LastError string        `json:"last_error,omitzero"`
	NextTry   display.Time  `json:"next_try,omitzero"`
	Delivered int64         `json:"delivered"`
	Failed    int64         `json:"failed"`
	// Failing counts the waiting frames that were tried five times or more.
	Failing   int      `json:"failing,omitzero"`
	LockedOut bool     `json:"locked_out,omitzero"` // another process has it, and does nothing
	Reports   *Reports `json:"reports,omitzero"`    // Only for PSK Reporter.
}

// Reports counts what was meant for PSK Reporter, from the daemon's start. None
// counts as delivered, since the service acknowledges nothing.
type Reports struct {
	Waiting int   `json:"waiting"`
	Sent    int64 `json:"sent"`
	Dropped int64 `json:"dropped"`
}

// Clock says whether the station's time is believed.
type Clock struct {
	Mode    string `json:"mode"`
	Trusted bool   `json:"trusted"`
	Boot    string `json:"boot"`
	// HeldByBoot counts the frames that wait for the clock. Those under ""
	// have a time that no later setting of this computer's clock can correct.
	HeldByBoot map[string]int `json:"held_by_boot,omitempty"`
}

// Storage is the condition of the queue's disk.
type Storage struct {
	Folder      string   `json:"folder"`
	Bytes       int64    `json:"bytes"`
	Error       string   `json:"error,omitzero"`
	InMemory    int      `json:"in_memory"`
	Lost        int      `json:"lost"`
	LostHistory int      `json:"lost_history"`
	MovedAway   []string `json:"moved_away,omitempty"`
}

// New returns the report of a station that is not running, with nothing from
// its queue yet.
func New(c *catalog.Catalog, now clock.Stamp, synchronised, paused bool) *Report {
	cfg := c.Config
	r := &Report{
		Time: display.Time{Time: now.Wall}, Version: version.Number, Station: cfg.Station.Callsign,
		Sources: []Source{}, Satellites: []Satellite{}, Destinations: []Destination{}, Held: map[queue.Hold]int{},
		Clock:   Clock{Mode: cfg.Clock, Trusted: synchronised || cfg.Clock == config.ClockTrust, Boot: now.Boot},
		Storage: Storage{Folder: cfg.StateDir}, catalog: c,
	}
	for _, source := range cfg.Sources {
		r.Sources = append(r.Sources, Source{
			Name: source.Name, Address: source.Address(), Intermittent: source.Intermittent, following: source.Follow,
		})
		r.FollowingPaused = r.FollowingPaused || source.Follow != nil && paused
	}
	for _, destination := range cfg.Destinations {
		r.Destinations = append(r.Destinations, Destination{Name: destination.Name, State: Stopped})
	}
	for _, reporter := range cfg.Reporters {
		r.Destinations = append(r.Destinations, Destination{Name: reporter.Name, State: Stopped, Reports: &Reports{}})
	}
	// A station that names no elements has chosen to do without.
	tracks := len(cfg.Elements.Files)+len(cfg.Elements.URLs) > 0
	for _, satellite := range c.Configured {
		condition := c.Condition(satellite, now.Wall)
		r.Satellites = append(r.Satellites, Satellite{
			Name: satellite.Name, NORAD: satellite.NORAD,
			Elements: condition.State, Epoch: display.Time{Time: condition.Epoch},
			needsElements: (tracks || satellite.Match.Empty()) && !satellite.IgnoreHorizon,
			unmatchable:   satellite.Match.Empty() && satellite.IgnoreHorizon && len(cfg.Sources) > 0,
		})
	}
	r.addDownloads(c.ElementDownloads())
	r.addDirectory(c)
	return r
}

// Destination returns the entry with a name, or nil.
func (r *Report) Destination(name string) *Destination {
	if i := slices.IndexFunc(r.Destinations, func(d Destination) bool { return d.Name == name }); i >= 0 {
		return &r.Destinations[i]
	}
	return nil
}

// Finish adds what the queue holds, or why that could not be read, and works
// out the problems.
func (r *Report) Finish(summary queue.Summary, err error) {
	if err != nil && r.Storage.Error == "" {
		r.Storage.Error = err.Error()
	}
	maps.Copy(r.Held, summary.Held)
	r.Clock.HeldByBoot, r.LastHeld = summary.ClockHeld, lastHeld(summary.LastHeld)
	for i := range r.Satellites {
		r.Satellites[i].Warning = summary.Warnings[r.Satellites[i].Name]
	}
	r.Storage.Bytes, r.Storage.MovedAway = summary.Bytes, summary.MovedAway
	for i := range r.Sources {
		if source := &r.Sources[i]; source.LastFrame.IsZero() {
			source.LastFrame.Time = summary.LastHeard[source.Name]
		}
	}
	for _, name := range slices.Sorted(maps.Keys(summary.Backlogs)) {
		if r.Destination(name) == nil {
			r.Destinations = append(r.Destinations, Destination{Name: name, State: Removed})
		}
		d, backlog := r.Destination(name), summary.Backlogs[name]
		d.Waiting, d.Rejected, d.Oldest.Time = backlog.Waiting, backlog.Rejected, backlog.Oldest
		d.Failing = summary.Failing[name]
		if d.LastError == "" {
			d.LastError = backlog.LastError
		}
	}
	for i := range r.Destinations {
		// Only a frame can show that a server is mended. With none to send, the last failure is no longer news.
		if d := &r.Destinations[i]; d.State == forward.StateMisconfigured && d.Waiting == 0 && r.Storage.Error == "" {
			d.State = forward.StateIdle
		}
	}
	r.ProblemDetails, r.Problems = r.findProblems(), []string{}
	for _, problem := range r.ProblemDetails {
		r.Problems = append(r.Problems, problem.String())
	}
}
