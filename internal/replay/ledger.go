package replay

import (
	"slices"

	"github.com/sidsd/sidsd/forward/queue"
)

// An idSet takes about a bit for each frame, since the queue's IDs run in order.
type idSet struct {
	blocks map[int64]*[64]uint64
	size   int
}

func (s *idSet) has(id int64) bool {
	block := s.blocks[id>>12]
	return block != nil && block[id>>6&63]&(1<<(id&63)) != 0
}

func (s *idSet) add(id int64) (isNew bool) {
	if s.has(id) {
		return false
	}
	if s.blocks == nil {
		s.blocks = map[int64]*[64]uint64{}
	}
	if s.blocks[id>>12] == nil {
		s.blocks[id>>12] = new([64]uint64)
	}
	s.blocks[id>>12][id>>6&63] |= 1 << (id & 63)
	s.size++
	return true
}

// A ledger stores a replay's records in groups, and follows their delivery.
type ledger struct {
	queue        *queue.Queue
	summary      *Summary
	destinations []string

	group      []queue.Record
	groupBytes int
	seen       idSet
	followed   idSet // not yet delivered when they were stored
}

func newLedger(q *queue.Queue, summary *Summary, destinations []string) *ledger {
	return &ledger{queue: q, summary: summary, destinations: destinations}
}

// add stores a record, by the next flush at the latest.
func (l *ledger) add(record queue.Record) error {
	const maxGroup, maxBytes = 1000, 1 << 20
	l.group = append(l.group, record)
	if l.groupBytes += len(record.Data); len(l.group) < maxGroup && l.groupBytes < maxBytes {
		return nil
	}
	return l.flush()
}

func (l *ledger) flush() error {
	group := l.group
	l.group, l.groupBytes = l.group[:0], 0
	if len(group) == 0 {
		return nil
	}
	if err := l.queue.Store(group); err != nil {
		return err
	}
	var rejected []int64
	for i := range group {
		record := &group[i]
		if l.summary.count(record, !l.seen.add(record.ID)) {
			continue
		}
		if l.followed.add(record.ID); record.State() == queue.Rejected {
			rejected = append(rejected, record.ID)
		}
	}
	// To replay a rejected frame is to ask for another try.
	for i := 0; i < len(l.destinations) && rejected != nil; i++ {
		if _, err := l.queue.Retry(queue.Filter{IDs: rejected, Destination: l.destinations[i]}); err != nil {
			return err
		}
	}
	return nil
}

// tally brings the summary up to date, and returns how many of the replay's
// frames wait for each destination.
func (l *ledger) tally() (map[string]int, error) {
	waiting := map[string]int{}
	var owed, rejected idSet
	err := l.queue.Owed(func(id int64, destination string, state queue.State) {
		if !l.followed.has(id) || !slices.Contains(l.destinations, destination) {
			return
		}
		if owed.add(id); state == queue.Waiting {
			waiting[destination]++
		} else {
			rejected.add(id)
		}
	})
	if err == nil {
		l.summary.Sent, l.summary.Waiting, l.summary.Rejected = l.followed.size-owed.size, owed.size-rejected.size, rejected.size
	}
	return waiting, err
}
