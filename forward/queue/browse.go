package queue

import "time"

// Browse stops once it has looked at so many frames. It looks twice as far each time, so that may be twice as many.
const mostBrowsed = 8 << 10

// A Bookmark is a place among the frames, in order of time and then of ID. The zero one is
// before the first that Browse is asked for, and after the last that it finds.
type Bookmark struct {
	Time time.Time
	ID   int64
}

// Browse returns up to n frames that a filter selects and that follow a bookmark, and the
// bookmark to go on from. Its cost is bounded whatever the filter, so where that selects
// little, it may return fewer frames than n, or none, and yet a bookmark.
func (q *Queue) Browse(filter Filter, after Bookmark, n int) (records []Record, next Bookmark, err error) {
	k := newCursor(filter, false)
	if from := (place{after.Time.UnixMilli(), after.ID}); after.ID != 0 &&
		(from.compare(k.after) < 0) == filter.NewestFirst {
		k.after = from
	}
	where, args := filter.where()
	err = q.read(func(c *conn) error {
		for looked := 0; k.more(); {
			if looked >= mostBrowsed {
				next = Bookmark{time.UnixMilli(k.after.time).UTC(), k.after.id}
				return nil
			}
			ids, err := k.peek(c, maxLookAhead)
			if err != nil || len(ids) == 0 {
				return err
			}
			// One more than is wanted shows whether any follows.
			page, full, err := c.records(inGivenOrder+` WHERE `+where+` LIMIT ?`,
				append(append([]any{asJSON(ids)}, args...), n+1-len(records)))
			if err != nil {
				return err
			}
			if records = append(records, page...); full || len(records) > n {
				records = records[:min(len(records), n)]
				next = Bookmark{records[len(records)-1].Time, records[len(records)-1].ID}
				return nil
			}
			k.advance(ids[len(ids)-1])
			looked += len(ids)
		}
		return nil
	})
	return records, next, err
}
