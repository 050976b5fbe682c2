package main

import (
	"errors"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/sidsd/sidsd/internal/config"
)

// timeFlag is a moment in UTC, unless it names another zone.
type timeFlag struct {
	time.Time
	absolute bool // "2h" for two hours ago is refused
}

func (f *timeFlag) Type() string { return "TIME" }

func (f *timeFlag) String() string {
	if f.IsZero() {
		return ""
	}
	return f.Format(time.RFC3339Nano)
}

func (f *timeFlag) Set(text string) error {
	spelt := strings.Replace(strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text)), " UTC"), " ", "T", 1)
	for _, layout := range []string{
		time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly,
	} {
		if t, err := time.Parse(layout, spelt); err == nil {
			f.Time = t.UTC()
			return nil
		}
	}
	if f.absolute {
		return errors.New(`write a time like 2026-05-01T10:21:33Z or "2026-05-01 10:21" (UTC)`)
	}
	switch ago, err := config.ParseDuration(strings.TrimSuffix(text, " ago")); {
	case err == nil && ago > 0:
		f.Time = time.Now().Add(-ago).UTC()
		return nil
	case errors.Is(err, config.ErrMonths):
		return err
	}
	return errors.New(`write a time like 2026-05-01T10:21:33Z or "2026-05-01 10:21" (UTC), ` +
		`or how long ago, like 2h or 3d`)
}

// durationFlag is a length of time, with days too.
type durationFlag struct {
	time.Duration
	given bool
}

func (f *durationFlag) Type() string { return "DURATION" }

func (f *durationFlag) String() string {
	if f.Duration == 0 {
		return ""
	}
	if f.Duration%time.Hour == 0 {
		return strings.TrimSuffix(f.Duration.String(), "0m0s")
	}
	return f.Duration.String()
}

func (f *durationFlag) Set(text string) (err error) {
	f.Duration, err = config.ParseDuration(text)
	f.given = true
	return err
}

// nameFlag takes one value. If the value could be empty, as from a variable that
// was not set, "queue drop" would take the filter for none.
type nameFlag struct{ value *string }

func (f nameFlag) Type() string   { return "NAME" }
func (f nameFlag) String() string { return *f.value }

func (f nameFlag) Set(text string) error {
	switch {
	case strings.TrimSpace(text) == "":
		return errors.New("it is empty; give a value or leave it out")
	case *f.value != "":
		return errors.New("give it only once")
	}
	*f.value = text
	return nil
}

// listFlag may be repeated, and takes values with commas between them too.
type listFlag struct{ values *[]string }

func (f listFlag) Type() string   { return "NAMES" }
func (f listFlag) String() string { return strings.Join(*f.values, ",") }

func (f listFlag) Set(text string) error {
	before := len(*f.values)
	for value := range strings.SplitSeq(text, ",") {
		if value = strings.TrimSpace(value); value != "" {
			*f.values = append(*f.values, value)
		}
	}
	if len(*f.values) == before {
		return errors.New("it is empty; give a value or leave it out")
	}
	return nil
}

// listVar adds a listFlag.
func listVar(flags *pflag.FlagSet, values *[]string, name, usage string) {
	flags.Var(listFlag{values}, name, usage+"; repeat it, or use commas")
}

// listenAddress is HOST:PORT, or a port on loopback.
type listenAddress string

func (l *listenAddress) String() string { return string(*l) }
func (*listenAddress) Type() string     { return "ADDRESS" }

func (l *listenAddress) Set(text string) error {
	address, err := config.ParseListen(text)
	*l = listenAddress(address)
	return err
}
