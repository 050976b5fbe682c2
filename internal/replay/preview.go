package replay

import (
	"hash/maphash"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/intake/frameview"
)

// A Preview is a dry run: it counts as a replay does, and stores nothing.
type Preview struct {
	Summary *Summary
	Rules   *intake.Rules
	Held    SenderTable

	// Repeats lie close together in a capture, so two generations of recent
	// receptions find them in bounded memory.
	recent, older map[reception]struct{}
}

type reception struct {
	millisecond int64
	digest      uint64
}

var seed = maphash.MakeSeed()

// Outcome says what a replay would do with a record that Read gave in a dry run.
func (p *Preview) Outcome(record *queue.Record) (outcome string, repeat bool) {
	repeat = p.seen(record)
	switch settled := p.Summary.count(record, repeat); {
	case repeat:
		return "an exact repeat", true
	case record.Held == holdForeign:
		return "left out: " + record.Detail, false
	case record.State() == queue.Delivered:
		return "already sent", false
	case settled:
		if record.Held != "" {
			p.Held.addHeld(p.Rules, record)
		}
		return frameview.Outcome(record), false
	}
	p.Summary.Sent++
	return frameview.DryRunOutcome(record), false
}

func (p *Preview) seen(record *queue.Record) bool {
	const generation = 50_000
	key := reception{record.Time.UnixMilli(), maphash.Bytes(seed, record.Data) + uint64(record.NORAD)}
	_, inRecent := p.recent[key]
	_, inOlder := p.older[key]
	if p.recent == nil || len(p.recent) == generation {
		p.older, p.recent = p.recent, map[reception]struct{}{}
	}
	p.recent[key] = struct{}{}
	return inRecent || inOlder
}
