package queue

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sidsd/sidsd/internal/support/sqlitefile"
	"github.com/sidsd/sidsd/internal/support/wait"
)

const (
	fileName = "queue.db"

	// pollInterval is how soon the work of other processes is noticed, and how
	// often a failing disk is tried.
	pollInterval = time.Second
	// maxWaitForOthers is how long a call waits for other processes' transactions.
	maxWaitForOthers = 30 * time.Second
)

var errClosed = errors.New("the queue is closed")

// Options adjust a [Queue]. The callbacks run on the queue's goroutine: they
// must not block, and of its methods may call only Health.
type Options struct {
	// MemoryLimit, if not zero, makes the queue outlive its disk. Open then
	// succeeds on a full or read-only one, and while the disk fails, up to so
	// many bytes of added frames are kept in memory and delivered from there.
	MemoryLimit int
	// Now, if set, dates the attempts to deliver in place of the system's clock. Any goroutine calls it.
	Now func() time.Time

	// OnAdded hears of each record given to Add, once it is committed. If the
	// disk is failing it hears at once, and the record has no ID.
	OnAdded func(record *Record, repeat bool)
	// OnHealth hears when the disk fails or recovers, and of losses.
	OnHealth func(Health)
	// OnRepair hears that a damaged database was replaced.
	OnRepair func(Repair)
	// OnRetry hears that Retry was called, in this process or another.
	OnRetry func()
}

// Health is the condition of a queue's storage.
type Health struct {
	Err      error // why nothing can be written; nil if all is well
	InMemory int   // frames that wait for the disk
	// Frames that overflowed the memory since Open. Lost ones were still owed
	// to a destination, or held and not merely unidentified. The rest were history.
	Lost, LostHistory int
	// Beat is when the queue last looked for work, which it does every second.
	Beat time.Time
}

// A Queue is safe for concurrent use.
type Queue struct {
	dir     string
	options Options

	wake    chan struct{}
	calls   chan func()
	closing chan struct{}
	closed  chan struct{}
	once    sync.Once

	reading sync.RWMutex // held for reading by each connection but the writer's
	damaged atomic.Bool

	mu            sync.Mutex
	room          sync.Cond      // signalled when unsaved shrinks
	unsaved       []*entry       // added, and not yet committed
	bytes         int            // the size of unsaved
	unrecorded    []*job         // settled, and not yet committed
	unsavedPasses map[int64]Pass // the latest version of each that is not yet committed
	outboxes      map[string]*Outbox
	health        Health
	othersWrote   time.Time // when another process was last seen to commit
	stopped       bool

	// The rest belongs to the goroutine in loop.
	writer       *conn // nil while the database cannot be opened
	opened       fs.FileInfo
	unshare      func() // releases usersLock
	dataVersion  int64
	retries      int64
	busySince    time.Time
	lastID       int64 // the highest that an outbox may know
	repairErr    error
	repairFailed time.Time
}

// Open opens the queue in a folder, and creates both if need be.
func Open(dir string, options Options) (*Queue, error) {
	q := &Queue{
		dir: dir, options: options,
		wake: make(chan struct{}, 1), calls: make(chan func()),
		closing: make(chan struct{}), closed: make(chan struct{}),
		outboxes: map[string]*Outbox{}, unsavedPasses: map[int64]Pass{},
	}
	q.room.L, q.health.Beat = &q.mu, time.Now()
	err := sqlitefile.RetryWhileBusy(maxWaitForOthers, q.connect)
	if isDamage(err) && options.MemoryLimit == 0 { // Otherwise the loop repairs, and takes frames meanwhile.
		err = q.connect()
	}
	if isDamage(err) {
		if newer := refuseNewerHeader(q.path()); errors.Is(newer, ErrNewer) {
			err = newer
		}
	}
	if err != nil {
		if options.MemoryLimit == 0 || errors.Is(err, ErrNewer) || errors.Is(err, fs.ErrPermission) {
			q.releaseShare()
			return nil, q.explain(err)
		}
		q.fail(err)
	}
	go q.loop()
	return q, nil
}

// Close commits what it can, and releases the outboxes. Stop their workers
// first. The error counts the frames that were only in memory.
func (q *Queue) Close() error {
	q.once.Do(func() { close(q.closing) })
	<-q.closed
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.unsaved) == 0 {
		return nil
	}
	owed := 0
	for _, e := range q.unsaved {
		if e.owed() {
			owed++
		}
	}
	return fmt.Errorf("lost %d frames that were only in memory, %d of them undelivered: %w",
		len(q.unsaved), owed, cmp.Or(q.health.Err, errClosed))
}

// Health reports on the storage.
func (q *Queue) Health() Health {
	q.mu.Lock()
	defer q.mu.Unlock()
	health := q.health
	if health.Err != nil {
		health.InMemory = len(q.unsaved)
	}
	return health
}

// loop does all writing, and all reading that feeds the outboxes. With one
// goroutine for both, no job is fetched between its outcome and that commit.
func (q *Queue) loop() {
	defer close(q.closed)
	poll := time.NewTimer(wait.UntilBeat(pollInterval))
	defer poll.Stop()
	due := time.NewTimer(time.Hour)
	defer due.Stop()
	if q.damaged.Load() {
		q.resume()
	}
	for {
		select {
		case <-q.wake:
		case <-due.C:
		case call := <-q.calls:
			call()
		case <-poll.C:
			q.poll()
			poll.Reset(wait.UntilBeat(pollInterval))
		case <-q.closing:
			q.shutDown()
			return
		}
		q.save()
		due.Reset(q.refill())
	}
}

func (q *Queue) shutDown() {
	q.busySince = time.Now().Add(-maxBusy) // There is little time to wait for others.
	q.flush()
	if q.Health().Err != nil && !q.damaged.Load() {
		q.resume()
		q.flush()
	}
	q.mu.Lock()
	q.stopped = true
	for _, outbox := range q.outboxes {
		outbox.release()
	}
	q.room.Broadcast()
	q.mu.Unlock()
	q.disconnect()
	q.releaseShare()
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// call runs a function on the queue's goroutine.
func (q *Queue) call(function func() error) error {
	result := make(chan error, 1)
	select {
	case q.calls <- func() { result <- function() }:
		return <-result
	case <-q.closed:
		return errClosed
	}
}

// write runs work in one transaction, after all that was added before it, and
// has the outboxes look at the result. It may run work more than once.
func (q *Queue) write(work func(*conn) error) error {
	// SQLite's lock has no queue. Without a gap, a series of long transactions
	// would keep a daemon from committing.
	defer func(start time.Time) { time.Sleep(min(time.Since(start)/4, 100*time.Millisecond)) }(time.Now())
	return q.explain(sqlitefile.RetryWhileBusy(maxWaitForOthers, func() error {
		return q.call(func() error {
			q.flush()
			if q.writer == nil {
				return q.Health().Err
			}
			err := q.writer.update(func() error { return work(q.writer) })
			if err == nil {
				err = q.changed()
			}
			return q.explain(err)
		})
	}))
}

// read runs work on a connection of its own, so that it delays no commit.
// All its queries see the same state.
func (q *Queue) read(work func(*conn) error) error {
	return q.explain(sqlitefile.RetryWhileBusy(maxWaitForOthers, func() (err error) {
		if !q.reading.TryRLock() {
			return errors.New("it is being repaired; try again in a while")
		}
		defer q.reading.RUnlock()
		defer func() { err = q.explain(err) }() // before a repair can start
		select {
		case <-q.closing:
			return errClosed
		default:
		}
		if err := q.checkSize(); err != nil {
			return err
		}
		reader, err := connect(q.path(), "rw")
		if err != nil {
			return err
		}
		defer reader.close()
		if err := reader.script(`PRAGMA query_only = ON; PRAGMA cache_size = -256; BEGIN`); err != nil {
			return err
		}
		return work(reader)
	}))
}
