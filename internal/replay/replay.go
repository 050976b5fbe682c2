// Package replay forwards capture files through the same rules and the same
// queue as live frames.
package replay

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/label"
	"github.com/sidsd/sidsd/kiss"
)

// A Reader turns captures into labelled records.
type Reader struct {
	Rules     *label.Rules
	Satellite *config.Satellite // overrides the rules if not nil
	Warn      func(error)

	Summary Summary
}

// Read calls each for every intact frame of a KISS file with timestamps.
func (r *Reader) Read(ctx context.Context, path string, each func(queue.Record) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	decoder := kiss.NewDecoder(file)
	for ctx.Err() == nil {
		frame, err := decoder.Next()
		var damage *kiss.DamageError
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.As(err, &damage):
			r.Summary.Damaged++
			r.Warn(fmt.Errorf("%s: %w", path, err))
			continue
		case err != nil:
			return err
		case frame.Time.IsZero():
			return fmt.Errorf("%s: the frame at offset %d has no timestamp, and a time is never made up", path, frame.Offset)
		}
		r.Summary.Read++
		record := r.Rules.NewRecord(filepath.Base(path), frame.Port, bytes.Clone(frame.Data), frame.Time)
		record.Replayed = true
		if warning := r.Rules.Label(&record, r.Satellite); warning != nil {
			r.Warn(warning)
		}
		if err := each(record); err != nil {
			return err
		}
	}
	return ctx.Err()
}
