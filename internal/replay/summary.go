package replay

import (
	"fmt"
	"strings"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/support/display"
)

// maxDamage bounds the list of damaged frames. All are counted.
const maxDamage = 50

// Summary counts what became of the frames of a replay. Every frame that was
// read is in exactly one of the counts from Sent to Foreign.
type Summary struct {
	Read        int `json:"read"`
	Sent        int `json:"sent"` // in a dry run, would be sent
	AlreadySent int `json:"already_sent"`
	Waiting     int `json:"waiting"`
	Rejected    int `json:"rejected"`
	Held        int `json:"held"`
	Stored      int `json:"stored"`  // their satellite has no destination
	Repeats     int `json:"repeats"` // of a frame earlier in this replay
	Foreign     int `json:"foreign"` // other stations' receptions

	Damaged int      `json:"damaged"`
	Empty   int      `json:"empty"`
	Damage  []string `json:"damage,omitempty"`  // where, and how
	Refused []string `json:"refused,omitempty"` // files, with the reason
	Skipped []string `json:"skipped,omitempty"` // files in a folder that are no captures

	Interrupted bool `json:"interrupted,omitzero"`

	heldForClock bool
}

func (s *Summary) noteDamage(name string, damage error) {
	if s.Damaged++; s.Damaged <= maxDamage {
		s.Damage = append(s.Damage, fmt.Sprintf("%s: %v", name, damage))
	}
}

// count files a record that needs no delivery, and reports whether it is one.
func (s *Summary) count(record *queue.Record, repeat bool) (settled bool) {
	switch state := record.State(); {
	case repeat:
		s.Repeats++
	case record.Held == holdForeign:
		s.Foreign++
	case state == queue.Held:
		s.Held++
		s.heldForClock = s.heldForClock || record.Held == queue.HoldClock
	case state == queue.Stored:
		s.Stored++
	case state == queue.Delivered:
		s.AlreadySent++
	default:
		return false
	}
	return true
}

// Unfinished reports whether frames are left that were not delivered.
func (s *Summary) Unfinished() bool { return s.Interrupted || s.Waiting+s.Rejected+s.Held > 0 }

// Counts is the summary in one line.
func (s *Summary) Counts(dryRun bool) string {
	var line strings.Builder
	if dryRun {
		fmt.Fprintf(&line, "Dry run. %s read: %d would be sent, %d already sent, %d held",
			display.Count(s.Read, "frame"), s.Sent, s.AlreadySent, s.Held)
	} else {
		fmt.Fprintf(&line, "%s read: %d sent, %d already sent, %d waiting, %d rejected, %d held",
			display.Count(s.Read, "frame"), s.Sent, s.AlreadySent, s.Waiting, s.Rejected, s.Held)
	}
	add := func(n int, format string) {
		if n > 0 {
			fmt.Fprintf(&line, format, n)
		}
	}
	add(s.Stored, ", %d only stored")
	add(s.Repeats, ", %d exact repeats")
	add(s.Foreign, ", %d from other stations")
	fmt.Fprintf(&line, ". Left out: %d damaged", s.Damaged)
	add(s.Empty, ", %d empty")
	return line.String() + "."
}

// Advice says where the damage is, and what to do next.
func (s *Summary) Advice(dryRun bool) (lines []string) {
	add := func(is bool, format string, args ...any) {
		if is {
			lines = append(lines, fmt.Sprintf(format, args...))
		}
	}
	whyHeld := `"sidsd queue list --state held"`
	dropFirst := `drop the held copies with "sidsd queue drop --state held --source NAME", ` +
		`where NAME is the file's without its folder, and `
	if dryRun {
		whyHeld, dropFirst = "each one's line", ""
	}
	for _, damage := range s.Damage {
		add(true, "Damaged: %s", damage)
	}
	add(s.Damaged > len(s.Damage), "Damaged: and %d more.", s.Damaged-len(s.Damage))
	add(s.Interrupted, "Interrupted. The same command goes on from here.")
	add(s.Waiting > 0,
		`The waiting frames stay queued. They go when "sidsd run" reaches the server, or when you repeat this command.`)
	add(s.Rejected > 0,
		`"sidsd queue list --state rejected" shows what the server said. Repeat this command to try them again.`)
	add(s.Held > 0, "Held frames fit no satellite, fit several, or have evidence against them; %s says which. "+
		"If the times are local, %srepeat this command with --zone. Otherwise mend the config and repeat it, "+
		"or give --satellite if all are from one and their times are right.", whyHeld, dropFirst)
	add(s.Held > 0 && !dryRun, "With --dry-run, this command sums them up by sender, and says what would send them.")
	add(s.heldForClock, `Those held for the clock go only once "sidsd queue assign" has settled their time.`)
	add(s.Stored > 0,
		"Frames are only stored if their satellite has no destination: see forward_to in the config, and --to. "+
			"What came from SatNOGS is not sent back to SatNOGS DB.")
	add(s.Foreign > 0, "Other stations' receptions are not sent under your callsign. %s.", ownershipAdvice)
	add(dryRun && s.Sent > 0, "To send them, repeat this command without --dry-run.")
	return lines
}
