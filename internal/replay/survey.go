package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/sidsd/sidsd/internal/replay/inputs"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/kiss/capture"
)

// maxNotes bounds what is said of single files, since an archive may have thousands alike.
const maxNotes = 20

type file struct {
	inputs.Input
	format              capture.Format
	frames, timed, mine int
	goodTimes           int
	firstFault          error
	err                 error // why it is refused

	// If no frame has a time:
	nameStart time.Time // as in inputs.Input.StartInName
	nameInUTC bool
	start     time.Time
}

func (f *file) untimed() bool { return f.timed == 0 }

var errLocalTime = fmt.Errorf("its times are local and name no zone; %w", errNeedsZone)

// Survey reads every input once, and refuses those that cannot be forwarded as
// they are. It returns the number of frames in the rest.
func (r *Replay) Survey(ctx context.Context, all []inputs.Input) (frames int, err error) {
	options, notes := r.Options, 0
	options.UsesPosition, options.Note = true, func(note string) {
		if notes++; notes <= maxNotes {
			r.Warn(note)
		}
	}
	files := make([]file, len(all))
	for i, input := range all {
		if files[i] = r.surveyFile(ctx, input, options); ctx.Err() != nil {
			return 0, ctx.Err()
		}
	}
	starts := newStarts(files)
	r.files = files[:0]
	for _, f := range files {
		if why := r.whySkipped(&f, starts); why != nil {
			r.Summary.Skipped = append(r.Summary.Skipped, fmt.Sprintf("%s: %v", f.Name, why))
			continue
		}
		if f.err == nil {
			f.err = r.checkFile(&f, starts)
		}
		if f.err != nil {
			r.Summary.Refused = append(r.Summary.Refused, fmt.Sprintf("%s: %v", f.Name, f.err))
			if errors.Is(f.err, errNeedsZone) || errors.Is(f.err, errNeedsTime) {
				r.lackingTimes = append(r.lackingTimes, f)
			}
			continue
		}
		if r.usesName(&f) {
			r.namedStarts++
			options.Note(fmt.Sprintf("%s: it has no times, so its frames are put %v apart from %v on, by its name",
				f.Name, r.Interval, display.Time{Time: f.start}))
		}
		r.files, frames = append(r.files, f), frames+f.frames
	}
	if notes > maxNotes {
		r.Warn(fmt.Sprintf("There are %d more such notes.", notes-maxNotes))
	}
	return frames, nil
}

func (r *Replay) surveyFile(ctx context.Context, input inputs.Input, options inputs.Options) file {
	f := file{Input: input}
	note := func(format capture.Format, frame *capture.Frame, damage *capture.DamageError) error {
		if damage == nil && frame.Zoneless && frame.Time.IsZero() {
			return errLocalTime
		}
		r.note(&f, format, frame, damage)
		return nil
	}
	if f.err = input.EachFrame(ctx, options, note); f.err == nil && f.untimed() {
		f.nameStart, f.nameInUTC = input.StartInName(f.format)
	}
	return f
}

func (r *Replay) note(f *file, format capture.Format, frame *capture.Frame, damage *capture.DamageError) {
	f.format = format
	if damage != nil {
		f.firstFault = cmp.Or[error](f.firstFault, damage)
		return
	}
	f.frames++
	if r.mine(format, frame) {
		f.mine++
	}
	o, damage := r.observe(f.Name, frame)
	if o.Time.IsZero() {
		return
	}
	if f.timed++; damage == nil {
		f.goodTimes++
	} else if f.timed == 1 {
		f.firstFault = damage
	}
}

// whySkipped is nil for a file that must be replayed or refused.
func (r *Replay) whySkipped(f *file, all *starts) error {
	if f.InFolder && errors.Is(f.err, capture.ErrNotCapture) {
		return f.err
	}
	// Some programs save a pass in two forms. Both would go, with different times.
	if twin := all.timed[stem(f.Name)]; twin != "" && r.usesName(f) {
		return fmt.Errorf("it has no times, and %s has those of the same pass", filepath.Base(twin))
	}
	return nil
}

// checkFile says why a file that was read to its end cannot be replayed.
func (r *Replay) checkFile(f *file, all *starts) error {
	switch {
	case f.frames == 0 && f.firstFault == nil:
		return errors.New("it holds no frames")
	case f.frames == 0, !f.untimed() && f.goodTimes == 0:
		return fmt.Errorf("none of its frames can be used: %w", f.firstFault)
	case f.untimed():
		if err := r.setStart(f, all); err != nil {
			return err
		}
	}
	switch {
	case f.format == capture.SatNOGSExport && r.Options.Zone != nil && r.Options.Zone != time.UTC:
		return errors.New("it has the form of a SatNOGS DB export, whose times are in UTC; " +
			"replay it without --zone, or if its times are local, give it the first line time|frame")
	case f.mine > 0 || r.DryRun:
		return nil
	case r.Ownership == OnlyNamedMine:
		return fmt.Errorf("none of its rows names %s as the station", r.Rules.Config.Station.Callsign)
	case f.format == capture.SatNOGSExport:
		return errors.New("it has the form of a SatNOGS DB export: " +
			"other people's receptions, which SatNOGS has already. " +
			ownershipAdvice)
	}
	return errors.New("its rows name another station. " + ownershipAdvice)
}

const ownershipAdvice = "If you heard them all yourself, give --as-mine; " +
	"--only-mine takes just the rows that name you, and --dry-run only looks"
