package store

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"runtime"
	"slices"
)

// maxGroup is the most frames that share a commit.
const maxGroup = 512

var errSlow = fmt.Errorf("the database did not commit within %v", timeLimit)

// A request is a frame, or Ping's trial write, that waits for the writer.
type request struct {
	row
	probe bool
	// abandoned is closed once nobody waits for the result.
	abandoned <-chan struct{}
	result    chan result
}

type result struct {
	isNew bool
	err   error
}

// Add stores a frame and returns once it is durable. It is not new if one with
// the same satellite (under any alias), station (in any case), millisecond and bytes
// is there already. A zero Received means now, and the ID is ignored.
//
// After an error other than ErrInvalid the frame may have been stored, and adding
// it again is safe. Add waits ten seconds at most.
func (s *Store) Add(ctx context.Context, frame Frame) (isNew bool, err error) {
	r, err := newRow(s.engine, frame)
	if err != nil {
		return false, err
	}
	r.args = append(r.args, s.twinArguments(r, frame.Data)...)
	return s.submit(ctx, &request{row: r})
}

func (s *Store) submit(ctx context.Context, r *request) (isNew bool, err error) {
	ctx, cancel := context.WithTimeoutCause(ctx, timeLimit, errSlow)
	defer cancel()
	r.abandoned, r.result = ctx.Done(), make(chan result, 1)
	for queue := s.queue; ; {
		select {
		case queue <- r:
			queue = nil
		case got := <-r.result:
			return got.isNew, got.err
		case <-ctx.Done():
			return false, context.Cause(ctx)
		case <-s.stopped:
			if len(r.result) == 0 {
				return false, ErrClosed
			}
		}
	}
}

// write commits whatever gathered during the commit before, until life ends.
func (s *Store) write(life context.Context) {
	defer close(s.stopped)
	for life.Err() == nil {
		select {
		case first := <-s.queue:
			frames, probes := s.gather(first)
			if len(frames) > 0 {
				s.commitGroup(context.WithoutCancel(life), frames)
			}
			if len(probes) > 0 {
				err := s.probe(life)
				for _, r := range probes {
					r.result <- result{err: err}
				}
			}
		case <-life.Done():
		}
	}
}

func (s *Store) gather(first *request) (frames, probes []*request) {
	// The first sender wakes the writer ahead of the others that are ready to run, so let them catch up.
	runtime.Gosched()
	group := []*request{first}
	for len(group) < maxGroup && len(s.queue) > 0 {
		group = append(group, <-s.queue)
	}
	for _, r := range group {
		select {
		case <-r.abandoned:
		default:
			if r.probe {
				probes = append(probes, r)
			} else {
				frames = append(frames, r)
			}
		}
	}
	// Instances that insert the same frames in the same order cannot deadlock.
	slices.SortStableFunc(frames, func(a, b *request) int {
		return cmp.Or(cmp.Compare(a.millis, b.millis), bytes.Compare(a.digest, b.digest))
	})
	return frames, probes
}

// commitGroup commits a group and answers all of it. If the database objects to a
// row, the group is halved until that row fails alone.
func (s *Store) commitGroup(ctx context.Context, group []*request) {
	isNew, err := s.commit(ctx, group)
	switch {
	case err == nil:
	case !s.engine.blamesRow(err):
		s.failing.Store(true)
		err = fmt.Errorf("writing to the database: %w", err)
	case len(group) > 1:
		s.commitGroup(ctx, group[:len(group)/2])
		s.commitGroup(ctx, group[len(group)/2:])
		return
	default:
		err = fmt.Errorf("the database refused the frame: %w", err)
	}
	for _, r := range group {
		r.result <- result{isNew: err == nil && isNew[r], err: err}
	}
}

func (s *Store) commit(ctx context.Context, frames []*request) (map[*request]bool, error) {
	ctx, cancel := context.WithTimeout(ctx, timeLimit)
	defer cancel()
	args := make([][]any, len(frames))
	for i, r := range frames {
		args[i] = r.args
	}
	isNew := make(map[*request]bool, len(frames))
	err := s.engine.transact(ctx, func(exec execEach) error {
		changed, err := exec(s.insertStatement(), args)
		if err != nil {
			return err
		}
		sums := newRollUp()
		for i, r := range frames {
			if changed[i] {
				isNew[r] = true
				sums.count(r.row)
			}
		}
		return sums.save(s.engine, exec)
	})
	// A commit of nothing but repeats writes nothing, and so proves nothing.
	if err == nil && len(isNew) > 0 {
		s.failing.Store(false)
	}
	return isNew, err
}

// probe finds out whether the database takes writes again. A full disk still lets
// a row change in place, so it commits bytes that need room, and then frees them.
func (s *Store) probe(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, timeLimit)
	defer cancel()
	ballast := make([]byte, 128<<10)
	_, _ = rand.Read(ballast) // PostgreSQL would compress zeros away.
	for _, value := range []any{ballast, nil} {
		err := s.engine.transact(ctx, func(exec execEach) error {
			_, err := exec(`UPDATE sidsd_receiver SET probe = ?`, [][]any{{value}})
			return err
		})
		if err != nil {
			return fmt.Errorf("writing to the database: %w", err)
		}
	}
	s.failing.Store(false)
	return nil
}
