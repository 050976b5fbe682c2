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

// outcomes stores a replay's records in groups, and follows their delivery.
type outcomes struct {
	queue        *queue.Queue
	summary      *Summary
	destinations []string

	group      []queue.Record
	groupBytes int
	seen       idSet
	followed   idSet // not yet delivered when they were stored
}

func newOutcomes(q *queue.Queue, summary *Summary, destinations []string) *outcomes {
	return &outcomes{queue: q, summary: summary, destinations: destinations}
}

// add stores a record, by the next flush at the latest.
func (o *outcomes) add(record queue.Record) error {
	const maxGroup, maxBytes = 1000, 1 << 20
	o.group = append(o.group, record)
	if o.groupBytes += len(record.Data); len(o.group) < maxGroup && o.groupBytes < maxBytes {
		return nil
	}
	return o.flush()
}

func (o *outcomes) flush() error {
	group := o.group
	o.group, o.groupBytes = o.group[:0], 0
	if len(group) == 0 {
		return nil
	}
	if err := o.queue.Store(group); err != nil {
		return err
	}
	var rejected []int64
	for i := range group {
		record := &group[i]
		if o.summary.count(record, !o.seen.add(record.ID)) {
			continue
		}
		if o.followed.add(record.ID); record.State() == queue.Rejected {
			rejected = append(rejected, record.ID)
		}
	}
	// To replay a rejected frame is to ask for another try.
	for i := 0; i < len(o.destinations) && rejected != nil; i++ {
		if _, err := o.queue.Retry(queue.Filter{IDs: rejected, Destination: o.destinations[i]}); err != nil {
			return err
		}
	}
	return nil
}

// tally brings the summary up to date, and returns how many of the replay's
// frames wait for each destination.
func (o *outcomes) tally() (map[string]int, error) {
	waiting := map[string]int{}
	var owed, rejected idSet
	err := o.queue.Owed(func(id int64, destination string, state queue.State) {
		if !o.followed.has(id) || !slices.Contains(o.destinations, destination) {
			return
		}
		if owed.add(id); state == queue.Waiting {
			waiting[destination]++
		} else {
			rejected.add(id)
		}
	})
	if err == nil {
		o.summary.Sent = o.followed.size - owed.size
		o.summary.Waiting, o.summary.Rejected = owed.size-rejected.size, rejected.size
	}
	return waiting, err
}
