package status

import (
	"slices"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/support/display"
)

// AlertFailing is the code of the problem that an alert cannot be sent.
const AlertFailing = "alert_failing"

// An Alert is one way to tell a person. Its URL or command is a secret, and is not here.
type Alert struct {
	Name         string       `json:"name"`
	Kind         string       `json:"kind"` // url, command or heartbeat
	LastSent     display.Time `json:"last_sent,omitzero"`
	FailingSince display.Time `json:"failing_since,omitzero"`
	LastError    string       `json:"last_error,omitzero"`
}

func (r *Report) alertProblems(p *problems) {
	for _, a := range r.Alerts {
		if a.LastError != "" && r.Time.Sub(a.FailingSince.Time) > time.Hour {
			p.add(AlertFailing, a.Name, a.Name+" cannot be sent: "+a.LastError,
				`try "sidsd alerts test"`).Since = a.FailingSince
		}
	}
}

// MayHide reports whether a problem that the report does not have may be there all the same,
// because what would show it is not happening.
func (r *Report) MayHide(p Problem) bool {
	switch p.Code {
	case "destination_unavailable", "destination_misconfigured":
		// After a start it takes a frame to show, and perhaps an hour.
		d := r.Destination(p.Subject)
		return d != nil && (d.State == forward.StateUnavailable || d.State == forward.StateIdle && d.Waiting > 0)
	case AlertFailing:
		return slices.ContainsFunc(r.Alerts, func(a Alert) bool { return a.Name == p.Subject && a.LastSent.IsZero() })
	case "rig_failing", "rotator_failing", "command_failed", "modem_unreachable":
		at := slices.IndexFunc(r.Sources, func(s Source) bool { return s.Name == p.Subject })
		if at < 0 || r.Sources[at].Follow == nil {
			return false
		}
		s := &r.Sources[at]
		needsAPass := p.Code != "rotator_failing" && len(s.following.Command) > 0
		starting := s.Follow.CommandSince.IsZero() || r.Time.Sub(s.Follow.CommandSince.Time) <= modemStart
		return s.Follow.State == passes.Paused || needsAPass && starting
	}
	return false
}
