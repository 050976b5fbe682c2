package replay

import (
	"slices"

	"github.com/sidsd/sidsd/forward/queue"
)

// Summary counts what became of the frames of a replay. Every frame that was
// read is in exactly one of the counts from Sent to Repeats.
type Summary struct {
	Read        int `json:"read"`
	Sent        int `json:"sent"`
	AlreadySent int `json:"already_sent"`
	Waiting     int `json:"waiting"`
	Rejected    int `json:"rejected"`
	Held        int `json:"held"`
	Stored      int `json:"stored"`  // their satellite has no destination
	Repeats     int `json:"repeats"` // of a frame earlier in this replay
	Damaged     int `json:"damaged"`
}

// Unfinished reports whether frames are left that were not delivered.
func (s Summary) Unfinished() bool { return s.Waiting+s.Rejected+s.Held > 0 }

// idSet takes about a bit for each frame, since the queue's IDs run in order.
type idSet map[int64]uint64

func (s idSet) has(id int64) bool { return s[id/64]&(1<<(id%64)) != 0 }

func (s idSet) add(id int64) (isNew bool) {
	isNew = !s.has(id)
	s[id/64] |= 1 << (id % 64)
	return isNew
}

// A Ledger stores a replay's records in groups, and follows their delivery.
type Ledger struct {
	queue        *queue.Queue
	summary      *Summary
	destinations []string

	group      []queue.Record
	groupBytes int
	seen       idSet
	followed   idSet // not yet delivered when they were stored
	followedN  int
}

// NewLedger counts into summary the deliveries to the named destinations.
func NewLedger(q *queue.Queue, summary *Summary, destinations []string) *Ledger {
	return &Ledger{queue: q, summary: summary, destinations: destinations, seen: idSet{}, followed: idSet{}}
}

// Add stores a record, by the next Flush at the latest.
func (l *Ledger) Add(record queue.Record) error {
	const maxGroup, maxBytes = 1000, 1 << 20
	l.group = append(l.group, record)
	if l.groupBytes += len(record.Data); len(l.group) < maxGroup && l.groupBytes < maxBytes {
		return nil
	}
	return l.Flush()
}

// Flush commits the records that were added.
func (l *Ledger) Flush() error {
	if len(l.group) == 0 {
		return nil
	}
	if err := l.queue.Store(l.group); err != nil {
		return err
	}
	for i := range l.group {
		switch record := &l.group[i]; {
		case !l.seen.add(record.ID):
			l.summary.Repeats++
		case record.State() == queue.Held:
			l.summary.Held++
		case record.State() == queue.Stored:
			l.summary.Stored++
		case record.State() == queue.Delivered:
			l.summary.AlreadySent++
		default:
			l.followed.add(record.ID)
			l.followedN++
		}
	}
	l.group, l.groupBytes = l.group[:0], 0
	return nil
}

// Tally brings the summary up to date, and returns how many of the replay's
// frames wait for each destination.
func (l *Ledger) Tally() (map[string]int, error) {
	byDestination := map[string]int{}
	owed, rejected := idSet{}, idSet{}
	var owedN, rejectedN int
	err := l.queue.Owed(func(id int64, destination string, state queue.State) {
		if !l.followed.has(id) || !slices.Contains(l.destinations, destination) {
			return
		}
		if owed.add(id) {
			owedN++
		}
		if state == queue.Waiting {
			byDestination[destination]++
		} else if rejected.add(id) {
			rejectedN++
		}
	})
	if err == nil {
		l.summary.Sent, l.summary.Waiting, l.summary.Rejected = l.followedN-owedN, owedN-rejectedN, rejectedN
	}
	return byDestination, err
}
