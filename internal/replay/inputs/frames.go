package inputs

import (
	"cmp"
	"context"
	"errors"
	"io"
	"path/filepath"
	"time"

	"github.com/sidsd/sidsd/kiss/capture"
)

// Options are what a person says about captures that do not say it themselves.
type Options struct {
	Zone *time.Location // of times that have none; may be nil
	FCS  FCS
	Note func(string) // is told what was assumed; may be nil

	UsesPosition bool // Note is also told of a position that is left unread
}

// FCS says what to do where the frames of a table all end in a valid checksum.
type FCS string

// The choices of FCS. With neither, it is removed from AX.25 frames, and others are refused.
const (
	RemoveFCS FCS = "remove"
	KeepFCS   FCS = "keep"
)

// ErrFCS is EachFrame's error, before any frame, for a file that needs a choice of FCS.
var ErrFCS = errors.New("its frames end in a valid checksum (FCS) but are not AX.25; " +
	"give --fcs remove if the modem left it there, or --fcs keep if it is part of the satellite's data")

// EachFrame reads a capture to its end. Damaged frames come with their error.
func (i Input) EachFrame(ctx context.Context, options Options,
	each func(capture.Format, *capture.Frame, *capture.DamageError) error,
) error {
	content, err := i.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	reader, err := capture.NewReader(content, filepath.Base(i.Name))
	if err != nil {
		return withoutPath(err)
	}
	switch reader.Zone = options.Zone; {
	case options.FCS != "":
		reader.RemoveFCS = options.FCS == RemoveFCS
	case reader.HasFCS() && !reader.RemoveFCS:
		return ErrFCS
	case reader.HasFCS() && options.Note != nil:
		options.Note(i.Name + ": its frames end in the AX.25 checksum (FCS), which is removed; --fcs keep leaves it")
	}
	if reader.IgnoresPosition() && options.UsesPosition && options.Note != nil {
		options.Note(i.Name + ": its lat and lon are not used, " +
			"as they may be the satellite's, so the config's position is; " +
			"if they are the station's, rename them latitude and longitude")
	}
	var frame capture.Frame
	for err == nil {
		frame, err = reader.Next()
		switch damage, damaged := errors.AsType[*capture.DamageError](err); {
		case err == nil, damaged:
			err = cmp.Or(ctx.Err(), each(reader.Format(), &frame, damage))
		case errors.Is(err, io.EOF):
			return nil
		}
	}
	return withoutPath(err)
}
