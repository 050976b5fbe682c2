package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/sidsd/sidsd/internal/replay/inputs"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/kiss/capture"
)

type file struct {
	inputs.Input
	format              capture.Format
	frames, timed, mine int
	goodTimes           int
	untimed             bool
	firstFault          error
}

var errLocalTime = errors.New("its times are local and name no zone; " +
	"give the zone of the computer that wrote it, such as --zone Europe/Berlin or --zone UTC")

// Survey reads every input once, and refuses those that cannot be forwarded as
// they are. It returns the number of frames in the rest.
func (r *Replay) Survey(ctx context.Context, all []inputs.Input) (frames int, err error) {
	options := r.Options
	options.Note, options.UsesPosition = r.Warn, true
	for _, input := range all {
		f := file{Input: input}
		err := input.EachFrame(ctx, options, func(format capture.Format, frame *capture.Frame, damage *capture.DamageError) error {
			if damage == nil && frame.Zoneless && frame.Time.IsZero() {
				return errLocalTime
			}
			r.note(&f, format, frame, damage)
			return nil
		})
		if ctx.Err() != nil {
			return 0, ctx.Err()
		}
		if input.InFolder && errors.Is(err, capture.ErrNotCapture) {
			r.Summary.Skipped = append(r.Summary.Skipped, fmt.Sprintf("%s: %v", input.Name, err))
			continue
		}
		if f.untimed = f.timed == 0; err == nil {
			err = r.checkFile(&f)
		}
		if err != nil {
			r.Summary.Refused = append(r.Summary.Refused, fmt.Sprintf("%s: %v", input.Name, err))
			continue
		}
		r.files, frames = append(r.files, f), frames+f.frames
	}
	return frames, nil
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

var timesLacking = map[capture.Format]string{
	capture.Table:          ` (no column named "time")`,
	capture.JSONLines:      ` (no key named "time")`,
	capture.SatNOGSNetwork: " (they are in the names that SatNOGS gives)",
	capture.Direwolf:       ` with a date and year (Direwolf writes them with -T "%F %T %z")`,
}

// checkFile says why a file that was read to its end cannot be replayed.
func (r *Replay) checkFile(f *file) error {
	switch {
	case f.frames == 0 && f.firstFault == nil:
		return errors.New("it holds no frames")
	case f.frames == 0, !f.untimed && f.goodTimes == 0:
		return fmt.Errorf("none of its frames can be used: %w", f.firstFault)
	case f.untimed && r.Start.IsZero():
		return fmt.Errorf("it has no times%s, and none is made up; "+
			"give the time of its first frame, such as --start 2026-05-01T10:21:00Z", timesLacking[f.format])
	case f.untimed && float64(f.frames-1)*float64(r.Interval) > float64(r.Now.Sub(r.Start)):
		return fmt.Errorf("%s, %v apart from %v on, would reach into the future; "+
			"give an earlier --start or a shorter --interval",
			display.Count(f.frames, "frame"), r.Interval, display.Time{Time: r.Start})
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

// CheckStart says what is wrong with Start and Interval.
func (r *Replay) CheckStart() error {
	if r.Interval < time.Millisecond {
		return errors.New("--interval must be 1ms or more, or identical beacons would be taken for one")
	}
	if err := r.checkTime(r.Start); err != nil && !r.Start.IsZero() {
		return fmt.Errorf("--start: %w", err)
	}
	return nil
}
