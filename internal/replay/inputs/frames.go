package inputs

import (
	"cmp"
	"context"
	"errors"
	"io"
	"path/filepath"

	"github.com/sidsd/sidsd/kiss/capture"
)

// EachFrame reads a capture to its end. Damaged frames come with their error.
func (i Input) EachFrame(ctx context.Context, each func(capture.Format, *capture.Frame, *capture.DamageError) error) error {
	content, err := i.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	reader, err := capture.NewReader(content, filepath.Base(i.Name))
	var frame capture.Frame
	var damage *capture.DamageError
	for err == nil {
		damage = nil
		switch frame, err = reader.Next(); {
		case errors.Is(err, io.EOF):
			return nil
		case err == nil, errors.As(err, &damage):
			err = cmp.Or(ctx.Err(), each(reader.Format(), &frame, damage))
		}
	}
	return err
}
