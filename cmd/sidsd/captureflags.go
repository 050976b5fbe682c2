package main

import (
	"errors"
	"regexp"
	"strings"
	"time"
	_ "time/tzdata" // Windows and small containers have no zone files.

	"github.com/spf13/pflag"

	"github.com/sidsd/sidsd/internal/replay/inputs"
	"github.com/sidsd/sidsd/internal/support/timezone"
)

// captureFlags adds the flags of every command that reads captures.
func captureFlags(flags *pflag.FlagSet, options *inputs.Options) {
	const zoneUsage = "the `ZONE` of times that name none, such as Europe/Berlin, +02:00 or local"
	flags.Func("zone", zoneUsage, func(name string) (err error) {
		options.Zone, err = timezone.Parse(name)
		return err
	})
	const fcsUsage = "if a table's frames end in an AX.25 checksum, the `CHOICE` to remove or keep it"
	flags.Func("fcs", fcsUsage, func(text string) error {
		options.FCS = inputs.FCS(strings.ToLower(text))
		if options.FCS != inputs.RemoveFCS && options.FCS != inputs.KeepFCS {
			return errors.New("write remove or keep")
		}
		return nil
	})
}

// startFlag is a time that is in --zone unless it names its own.
type startFlag struct {
	timeFlag
	zoned bool
}

var endsInZone = regexp.MustCompile(`(?i)(Z|UTC|:\d\d(\.\d+)? ?[-+][\d:]+)\s*$`)

func (f *startFlag) Set(text string) error {
	f.zoned = endsInZone.MatchString(text)
	return f.timeFlag.Set(text)
}

func (f *startFlag) in(zone *time.Location) (time.Time, error) {
	if f.IsZero() || f.zoned || zone == nil {
		return f.Time, nil
	}
	moment, shift := timezone.Resolve(f.Time, zone)
	if shift != 0 {
		return moment, errors.New("the clocks of that zone were changed then; " +
			"add the offset, as in 2026-10-25T02:30+02:00")
	}
	return moment, nil
}
