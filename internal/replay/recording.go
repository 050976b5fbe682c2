package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/iq"
	"github.com/sidsd/sidsd/internal/radio/modem"
	"github.com/sidsd/sidsd/internal/radio/process"
	"github.com/sidsd/sidsd/internal/radio/sdr"
	"github.com/sidsd/sidsd/internal/replay/inputs"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/kiss/capture"
)

// DecodeRecordings gives the inputs that hold an SDR's samples to the modems, and keeps
// their frames for Read. It returns the other inputs, and the number of those frames.
func (r *Replay) DecodeRecordings(
	ctx context.Context, all []inputs.Input, given iq.Given, log *zap.Logger, progress Progress,
) (others []inputs.Input, frames int, err error) {
	given.Start, given.Zone = r.Start, r.Options.Zone
	done := map[string]bool{}
	for _, input := range all {
		name := iq.Main(input.Name)
		if !iq.Is(name) || input.InArchive {
			others = append(others, input)
			continue
		} else if done[name] {
			continue
		}
		done[name] = true
		heard, err := r.decode(ctx, name, given, log, progress)
		switch r.decoded = append(r.decoded, heard...); {
		case ctx.Err() != nil:
			return nil, 0, ctx.Err()
		case input.InFolder && errors.Is(err, iq.ErrAudio):
			r.Summary.Skipped = append(r.Summary.Skipped, fmt.Sprintf("%s: %v", name, err))
		case err != nil:
			r.Summary.Refused = append(r.Summary.Refused, fmt.Sprintf("%s: %v", name, err))
		}
	}
	return others, len(r.decoded), nil
}

func (r *Replay) decode(
	ctx context.Context, name string, given iq.Given, log *zap.Logger, progress Progress,
) ([]intake.Observation, error) {
	recording, err := iq.Open(name, given)
	if err != nil {
		return nil, err
	}
	defer recording.Close()
	channels, err := r.channelsFor(recording, name)
	if err != nil {
		return nil, err
	}
	if recording.Truncated {
		r.Warn(name + ": it is cut short, and what it has is used")
	}
	var failing sync.Mutex
	var failures error
	set, finish := progress("Decoding seconds", int(recording.Length().Seconds()))
	heard, err := (&sdr.Decoding{
		Recording: recording, Channels: channels, Log: log,
		Command:  func(args []string) *process.Command { return radio.NewCommand(r.Rules.Config, args) },
		Progress: func(done time.Duration) { set(int(done.Seconds())) },
		Failed: func(c radio.Channel, err error) {
			failing.Lock()
			defer failing.Unlock()
			failures = errors.Join(failures, fmt.Errorf("%s was not decoded: %w", c.Name, err))
		},
	}).Run(ctx)
	finish()
	if err = errors.Join(err, failures); err == nil && len(heard) == 0 {
		err = fmt.Errorf("nothing was decoded on its %s; check its time and its frequency",
			display.Count(len(channels), "channel"))
	}
	for i := range heard {
		o, station := &heard[i], r.Rules.Config.Station
		o.Source, o.Station, o.Position = cmp.Or(r.Source, filepath.Base(name)), station.Callsign, station.Position
		if o.Replayed, o.TimedBy = true, intake.ByUTCFile; r.Satellite != nil {
			o.Chosen = r.Satellite.NORAD
		}
	}
	return heard, err
}

// channelsFor returns one for each pass of a downlink that is in the recording, and that a modem decodes.
func (r *Replay) channelsFor(recording *iq.Recording, name string) (channels []radio.Channel, err error) {
	from, to := recording.Segments[0].Start, recording.Segments[0].Start
	for _, s := range recording.Segments {
		from, to = slices.MinFunc([]time.Time{from, s.Start}, time.Time.Compare),
			slices.MaxFunc([]time.Time{to, s.Start.Add(s.Length)}, time.Time.Compare)
	}
	if err := cmp.Or(r.checkTime(from), r.checkTime(to)); err != nil {
		return nil, err
	} else if to.Sub(from) > 7*24*time.Hour {
		return nil, errors.New("its captures lie over a week apart; " +
			"check their times, or cut it into shorter recordings")
	}
	c, modems := r.Rules.Catalog, modem.Installed(r.Rules.Config)
	for s := range c.All() {
		if s != r.Satellite && (r.Satellite != nil || !c.Wanted(s)) {
			continue
		}
		found, err := r.channelsOf(s, recording, from, to, modems)
		if channels = append(channels, found...); err != nil && (!s.Discovered || s == r.Satellite) {
			r.Warn(fmt.Sprintf("%s: %s gets no channel: %v", name, s.Name, err))
		}
	}
	if len(channels) == 0 {
		return nil, fmt.Errorf("no satellite that a modem here decodes was up near %s at %v; "+
			"check --start, --zone and --frequency, and that there are elements from within 30 days of then",
			display.ShortMegahertz(recording.Segments[0].Frequency), display.Time{Time: from})
	}
	return channels, nil
}

func (r *Replay) channelsOf(
	s *catalog.Satellite, recording *iq.Recording, from, to time.Time, modems *modem.Modems,
) (channels []radio.Channel, refusal error) {
	station := r.Rules.Config.Station.Position
	for _, d := range s.Downlinks {
		covers := func(segment iq.Segment) bool {
			return math.Abs(float64(d.Frequency-segment.Frequency)) < recording.Rate/2
		}
		if !slices.ContainsFunc(recording.Segments, covers) {
			continue
		}
		orbit, err := r.Rules.Orbit(s, from)
		if err != nil {
			return nil, fmt.Errorf("it has %w; give those of that time with --elements", err)
		}
		passes, _ := station.Passes(orbit, from, to) // The passes before a re-entry still count.
		for _, pass := range passes {
			choice, err := modems.Choose(s, d, nil)
			if err != nil {
				refusal = cmp.Or(refusal, err)
				break
			}
			channels = append(channels, radio.Channel{
				NORAD: s.NORAD, Name: s.Name, Station: station, Orbit: orbit,
				Downlink: d.Frequency, Signal: choice.Signal,
				Start: cmp.Or(pass.AOS, from), End: cmp.Or(pass.LOS, to), Modem: choice, Tolerance: s.Tolerance,
			})
		}
	}
	return channels, refusal
}

// readDecoded is Read for the frames of recordings.
func (r *Replay) readDecoded(each func(queue.Record) error) error {
	for _, o := range r.decoded {
		twins, err := r.decodedTwins(&o)
		if err != nil {
			return err
		}
		// The samples have all the evidence, so a frame that is held is judged afresh.
		if len(twins) > 0 && twins[0].Held != "" {
			o.Time, twins = twins[0].Time, nil
		}
		record, err := r.record(row{Observation: o}, &capture.Frame{}, twins)
		if err == nil && r.DryRun && len(twins) > 0 {
			err = r.Known.Match(&record)
		}
		if r.Summary.Read++; err == nil {
			err = each(record)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// decodedTwins allows for a modem, which gives a frame a little sooner or later each time, and live too.
func (r *Replay) decodedTwins(o *intake.Observation) (twins []queue.Record, err error) {
	// The queue passes over times that are whole multiples of the precision, so there are two.
	for _, precision := range []time.Duration{1499 * time.Millisecond, 1511 * time.Millisecond} {
		if len(twins) == 0 && err == nil {
			earliest := intake.Observation{Data: o.Data, Time: o.Time.Add(-precision / 4)}
			twins, err = r.twins(&row{Observation: earliest, precision: precision})
		}
	}
	apart := func(twin queue.Record) time.Duration { return twin.Time.Sub(o.Time).Abs() }
	slices.SortStableFunc(twins, func(a, b queue.Record) int { return cmp.Compare(apart(a), apart(b)) })
	return twins, err
}
